package format

// This file keeps the decompression of a Parquet page within the size that its header gives. The library's Snappy and
// Zstandard would take as much memory as the compressed data asks for.

import (
	"errors"
	"sync"

	"github.com/apache/arrow-go/v18/parquet/compress"
	"github.com/klauspost/compress/s2"
	"github.com/klauspost/compress/zstd"

	"github.com/fracdens/fracdens/internal/ingest/refuse"
)

// The library finds a codec only by its number. These are none of Parquet's, so that a program which uses the library
// beside this package keeps the usual codecs.
const (
	boundedSnappy compress.Compression = 1<<20 + iota
	boundedZstandard
)

func init() {
	compress.RegisterCodec(boundedSnappy, boundedCodec{decode: decodeSnappy})
	compress.RegisterCodec(boundedZstandard, boundedCodec{decode: decodeZstandard})
}

func boundedCodecFor(codec compress.Compression) (compress.Compression, error) {
	switch codec {
	case compress.Codecs.Snappy:
		return boundedSnappy, nil
	case compress.Codecs.Zstd:
		return boundedZstandard, nil
	case compress.Codecs.Uncompressed, compress.Codecs.Gzip, compress.Codecs.Brotli, compress.Codecs.Lz4Raw:
		return codec, nil
	}
	return codec, refuse.Unreadable("the Parquet file is compressed with %v, which is not read; "+
		"save it with snappy, zstd or gzip", codec)
}

// boundedCodec only decodes.
type boundedCodec struct {
	compress.Codec
	decode func(dst, src []byte) ([]byte, error)
}

// DecodeWithError fills dst, which has the page's size.
func (c boundedCodec) DecodeWithError(dst, src []byte) ([]byte, error) {
	if len(dst) == 0 {
		return dst, nil
	}
	return c.decode(dst[:len(dst):len(dst)], src)
}

func decodeSnappy(dst, src []byte) ([]byte, error) {
	if size, err := s2.DecodedLen(src); err != nil || size != len(dst) {
		return nil, errors.New("a page is not of the size that it claims")
	}
	return s2.Decode(dst, src)
}

var pageDecoder = sync.OnceValues(func() (*zstd.Decoder, error) {
	return zstd.NewReader(nil, zstd.WithDecodeAllCapLimit(true), zstd.WithDecoderConcurrency(0))
})

func decodeZstandard(dst, src []byte) ([]byte, error) {
	decoder, err := pageDecoder()
	if err != nil {
		return nil, err
	}
	return decoder.DecodeAll(src, dst[:0])
}
