package api

import (
	"bufio"
	"bytes"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/format"
	"github.com/fracdens/fracdens/service"
)

// readBody trusts Content-Type only for multipart, since curl labels everything else as a form.
func readBody(call *service.Call, r *http.Request) (err error) {
	limits := call.Limits()
	if r.ContentLength > limits.Bytes+multipartOverhead {
		return limits.TooManyBytes()
	}
	content := limits.Bounded(r.Body, multipartOverhead)
	switch encoding := strings.ToLower(r.Header.Get("Content-Encoding")); encoding {
	case "gzip", "x-gzip":
		if content, err = format.Gunzip(content, call.Limits()); err != nil {
			return err
		}
	case "", "identity":
	default:
		return fault.New(fault.Malformed, "the Content-Encoding %s is not known; use gzip", fault.Quote(encoding))
	}
	if mediaType, parameters, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); mediaType == "multipart/form-data" {
		err = readParts(call, multipart.NewReader(content, parameters["boundary"]))
	} else {
		err = call.ReadBody("", content)
	}
	if err == nil { // The server notices a hang-up only once the body has been read to its end.
		_, err = io.Copy(io.Discard, content)
	}
	return err
}

// multipartOverhead is room for the parts' headers, beyond the limit on the files themselves.
const multipartOverhead = 1 << 20

func readParts(call *service.Call, parts *multipart.Reader) error {
	for {
		part, err := parts.NextPart()
		if err == io.EOF {
			return nil
		} else if err != nil {
			return brokenParts(err)
		}
		switch name := strings.TrimSuffix(part.FormName(), "[]"); name {
		case "file", "files":
			err = call.ReadFile(part.FileName(), partReader{part})
		case "options":
			options := bufio.NewReaderSize(partReader{part}, 64)
			if head, _ := options.Peek(64); len(bytes.TrimSpace(head)) > 0 || len(head) == 64 { // A form may leave it empty.
				err = call.ReadOptions(options)
			}
		default:
			err = fault.New(fault.UnknownField, "the part %s is unknown; send parts named file, and one named options with JSON", fault.Quote(name))
		}
		if err != nil {
			return err
		}
	}
}

type partReader struct{ part io.Reader }

func (p partReader) Read(into []byte) (int, error) {
	n, err := p.part.Read(into)
	if err != nil && err != io.EOF {
		err = brokenParts(err)
	}
	return n, err
}

func brokenParts(err error) error {
	if own := fault.As(err); own != nil {
		return own
	}
	return fault.New(fault.Malformed, "the multipart body does not parse (%.100v); let the client library build it, with its own Content-Type", err)
}
