package format

// This file names the files that cannot be read, and tells how to convert each.

import (
	"bytes"
	"compress/bzip2"
	"context"
	"io"
	"regexp"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz/lzma"

	"github.com/fracdens/fracdens/internal/ingest/refuse"
	"github.com/fracdens/fracdens/internal/parallel"
)

// foreignKind is a kind of file that people send, and that is not read.
type foreignKind struct {
	name, mend string
	matches    func(head []byte) bool
}

const saveAsTable = "save it as CSV, xlsx or JSON"

// startsLike matches a pattern in which \xNN stands for a byte.
func startsLike(pattern string) func([]byte) bool {
	compiled := regexp.MustCompile(`(?s)^(?:` + pattern + `)`)
	return func(head []byte) bool {
		letters := make([]rune, len(head))
		for i, b := range head {
			letters[i] = rune(b)
		}
		return compiled.MatchString(string(letters))
	}
}

func inPandas(reader string) string {
	return "convert it in Python with pandas." + reader + `.to_csv("data.csv", index=False)`
}

var (
	rWorkspace = foreignKind{
		"an R data file",
		`convert it in R with write.csv(get(load("data.rda")[1]), "data.csv", row.names = FALSE)`,
		startsLike(`RD[XAB][23]\r?\n[XAB]\r?\n`),
	}
	rObject = foreignKind{
		"an R data file",
		`convert it in R with write.csv(readRDS("data.rds"), "data.csv", row.names = FALSE)`,
		startsLike(`X\n\x00\x00\x00[\x02\x03]|B\n[\x02\x03]\x00\x00\x00|A\r?\n[23]\r?\n\d{6}\r?\n(131840|197888)\r?\n`),
	}
)

var foreignKinds = []foreignKind{
	rWorkspace,
	rObject,
	{"a Stata file", inPandas(`read_stata("data.dta")`) + ", or in Stata with export delimited data.csv",
		startsLike(`<stata_dta><header>|[\x66-\x73][\x01\x02]\x01[\x00\x01]`)},
	{"an SPSS file", `convert it in R with write.csv(haven::read_spss("data.sav"), "data.csv", row.names = FALSE)`,
		startsLike(`\$FL[23]@\(#\)|.{40}ASCII SPSS PORT FILE`)},
	{"a SAS file", inPandas(`read_sas("data.sas7bdat", encoding="latin1")`),
		startsLike(`\x00{12}\xc2\xea\x81[\x60\x63]`)},
	{"a SAS transport file", inPandas(`read_sas("data.xpt", encoding="latin1")`),
		startsLike(`HEADER RECORD\*{7}LIB`)},
	{"a MATLAB 7.3 file, a kind of HDF5",
		"save it again in MATLAB with s = load('data.mat'); save('data7.mat', '-struct', 's', '-v7')",
		func(head []byte) bool { return hasMATLABVersion(head, 2) }},
	{"an HDF5 file", inPandas(`read_hdf("data.h5")`) + `, or for an array with ` +
		`numpy.save("data.npy", h5py.File("data.h5")["name"])`, startsLike(`\x89HDF\r\n`)},
	{"a NetCDF file", `convert it in Python with xarray.open_dataset("data.nc").to_dataframe().to_csv("data.csv")`,
		startsLike(`CDF[\x01\x02\x05]`)},
	{"a Python pickle", inPandas(`read_pickle("data.pkl")`), startsLike(`\x80(\x02|\x03|[\x04\x05]\x95)`)},
	{"a Feather file of version 1", inPandas(`read_feather("data.feather")`), startsLike(`FEA1\x00`)},
	{"an encrypted Parquet file", "save it without encryption",
		func(head []byte) bool { return hasPrefix(head, "PARE") && isBinary(head) }},
	{"an SQLite database", "export the table as CSV", startsLike(`SQLite format 3\x00`)},
	{"an old .xls workbook, or one with a password", saveAsTable, startsLike(`\xd0\xcf\x11\xe0`)},
	{"a PDF", saveAsTable, startsLike(`%PDF-\d`)},
	{"a 7-Zip archive", "unpack it, or make a zip", startsLike(`7z\xbc\xaf`)},
	{"a web page", saveAsTable, startsLike(`(?i)\s*<(!DOCTYPE|html)[\s>]`)},
}

// foreignCompressions are those that R uses beside gzip. Only their first bytes are unpacked, to know R's files.
var foreignCompressions = []struct {
	name    string
	matches func(head []byte) bool
	open    func(packed io.Reader) (io.Reader, error)
}{
	{"bzip2", startsLike(`BZh[1-9](1AY&SY|\x17rE8P\x90)`), openBzip2},
	{"xz", startsLike(`\xfd7zXZ\x00`), openXZ},
	{"Zstandard", startsLike(`\x28\xb5\x2f\xfd`), openZstandard},
}

const (
	// foreignSignatureSize is how much of a file's start names it.
	foreignSignatureSize = matlabHeaderSize
	// firstBlockBytes is the most that those compressions take in before they give anything out, and
	// unpackingBytes is the most memory that they need for it.
	firstBlockBytes = 1 << 20
	unpackingBytes  = 16 << 20
)

func openBzip2(packed io.Reader) (io.Reader, error) { return bzip2.NewReader(packed), nil }

// openXZ reads the first block as bare LZMA2. Package xz would take as much memory as the header asks for.
func openXZ(packed io.Reader) (io.Reader, error) {
	const streamHeaderSize, sizeUnit = 12, 4
	var start [streamHeaderSize + 1]byte
	if _, err := io.ReadFull(packed, start[:]); err != nil {
		return nil, err
	}
	blockHeaderSize := sizeUnit * (int64(start[streamHeaderSize]) + 1)
	if _, err := io.CopyN(io.Discard, packed, blockHeaderSize-1); err != nil {
		return nil, err
	}
	return lzma.Reader2Config{DictCap: lzma.MinDictCap}.NewReader2(packed)
}

// openZstandard starts no goroutine, so its reader needs no closing.
func openZstandard(packed io.Reader) (io.Reader, error) {
	return zstd.NewReader(packed, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(unpackingBytes/2))
}

func (k foreignKind) refusal() error {
	return refuse.Unreadable("this is %s, which cannot be read; %s", k.name, k.mend)
}

// refuseForeign returns nil for a file that is of none of these kinds. src gives all of it, head included.
func (u *Upload) refuseForeign(ctx context.Context, head []byte, src io.Reader) error {
	head = head[:min(len(head), foreignSignatureSize)]
	for _, kind := range foreignKinds {
		if kind.matches(head) {
			return kind.refusal()
		}
	}
	for _, compression := range foreignCompressions {
		if !compression.matches(head) {
			continue
		}
		inner, err := u.unpackStart(ctx, src, compression.open)
		switch {
		case err != nil:
			return err
		case rWorkspace.matches(inner):
			return rWorkspace.refusal()
		case rObject.matches(inner):
			return rObject.refusal()
		}
		return refuse.Unreadable("this is compressed with %s, which cannot be read; unpack it, or use gzip or zip",
			compression.name)
	}
	return nil
}

// unpackStart returns the first bytes that a file unpacks to, or none if it is damaged.
func (u *Upload) unpackStart(
	ctx context.Context, src io.Reader, open func(io.Reader) (io.Reader, error),
) (start []byte, err error) {
	if err := u.limits.Reserve(unpackingBytes); err != nil {
		return nil, err
	}
	defer u.limits.release(unpackingBytes)
	packed, err := io.ReadAll(io.LimitReader(src, firstBlockBytes))
	if err != nil {
		return nil, err
	}
	err = parallel.Do(ctx, func(context.Context) error {
		if plain, err := open(bytes.NewReader(packed)); err == nil {
			start, _ = io.ReadAll(io.LimitReader(plain, foreignSignatureSize)) // The file is refused either way.
		}
		return nil
	})
	return start, err
}
