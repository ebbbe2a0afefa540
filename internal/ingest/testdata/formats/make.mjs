// Writes the files of Parquet and Arrow. It needs the packages apache-arrow, nodejs-polars and @duckdb/node-api.
import { writeFileSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';
import * as arrow from 'apache-arrow';
import pl from 'nodejs-polars';

const duck = await (await DuckDBInstance.create()).connect();
await duck.run(`create table long as from (values ('a', 0, 1.5), ('a', 0.5, 2.5), ('a', 2, 2), ('a', 3, null),
  ('b', 0, 3), ('b', 0.5, -1), ('b', 2, 4.25)) rows(id, t, x)`);
const copy = (name, columns, options = '') => duck.run(`copy (select ${columns} from long) to '${name}' (${options})`);
const moment = `timestamp '1969-12-31' + to_hours((24 * t)::int)`;
const plain = 'id, t::double as time, x::double as value';
for (const codec of ['gzip', 'brotli', 'zstd', 'lz4_raw', 'uncompressed']) {
  await copy(`${codec}.parquet`, plain, `format parquet, compression ${codec}`);
}
await copy('deltas.parquet', `id, (2 * t)::int as frame, x::float as value`,
  'format parquet, parquet_version v2, dictionary_size_limit 1');
await copy('decimals.parquet', `id, t::decimal(4, 1) as time, x::decimal(38, 25) as value`, 'format parquet');
await copy('timestamps.parquet', `id, (${moment})::timestamp_ns as taken, x::decimal(12, 2) as value`, 'format parquet');
await copy('date-and-clock.parquet', `id, (${moment})::date as date, (${moment})::time as time, x`, 'format parquet');
await copy('intervals.parquet', `md5(id)::uuid as id, to_hours((24 * t)::int) as time, x`, 'format parquet');
await copy('lists.parquet', `${plain}, [x, x] as pair, {'arm': id} as about`, 'format parquet');
await copy('infinite.parquet', `id, t, if(x = 2, 'inf'::double, x) as value`, 'format parquet');
const index = JSON.stringify({ index_columns: ['__index_level_0__'] });
await duck.run(`copy (select max(x) filter (id = 'a') as a, max(x) filter (id = 'b') as b, ${moment} as __index_level_0__
  from long group by t order by t) to 'index.parquet' (format parquet, kv_metadata {pandas: '${index}'})`);

const frame = pl.readParquet('zstd.parquet').withColumns(
  pl.col('id').cast(pl.Categorical),
  pl.col('time').mul(86400e3).cast(pl.Int64).cast(pl.Duration('ms')),
);
frame.writeParquet('durations.parquet', { compression: 'snappy' });
frame.writeIPC('lz4.feather', { compression: 'lz4' });
frame.writeIPC('zstd.feather', { compression: 'zstd' });
pl.readParquet('timestamps.parquet').writeIPCStream('timestamps.arrows');
pl.readParquet('date-and-clock.parquet').writeIPC('date-and-clock.arrow');

const part = (id, values) => new arrow.Table({
  id: arrow.vectorFromArray(values.map(() => id), new arrow.Utf8()),
  time: arrow.vectorFromArray([0, 0.5, 2], new arrow.Float16()),
  value: arrow.vectorFromArray(values, new arrow.Float32()),
});
writeFileSync('batches.arrows', arrow.tableToIPC(part('a', [1.5, 2.5, 2]).concat(part('b', [3, -1, 4.25])), 'stream'));
const wide = arrow.tableFromArrays({ a: Float64Array.of(1.5, 2.5, 2), b: Float64Array.of(3, -1, 4.25) });
const range = { kind: 'range', name: 'time', start: 10, stop: 25, step: 5 };
wide.schema.metadata.set('pandas', JSON.stringify({ index_columns: [range] }));
writeFileSync('range.arrow', arrow.tableToIPC(wide, 'file'));
