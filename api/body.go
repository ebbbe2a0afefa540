// This file hands a request's body to its call: plain or compressed, whole or in the parts of a form.

package api

import (
	"bufio"
	"bytes"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"strings"
	"sync"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/format"
	"github.com/fracdens/fracdens/service"
)

const (
	// multipartOverhead is room for the parts' headers, beyond the limit on the files themselves.
	multipartOverhead = 1 << 20
	// longestBlankOptions is the most white space that a form's empty field for the options may hold.
	longestBlankOptions = 63
	formBufferSize      = 256 << 10
)

// readBody trusts Content-Type only for multipart, since curl labels everything else as a form.
func readBody(w http.ResponseWriter, call *service.Call, r *http.Request) error {
	limits := format.Limits(call.Limits())
	if r.ContentLength > limits.Bytes+multipartOverhead {
		return limits.TooManyBytes()
	}
	isGzip, err := isGzipEncoded(w, r)
	if err != nil {
		return err
	}
	content := limits.Bounded(r.Body, multipartOverhead)
	if isGzip {
		content, err = call.Gunzip(content)
		if err != nil {
			return err
		}
	}
	mediaType, parameters, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	if mediaType == "multipart/form-data" {
		err = readForm(call, content, parameters["boundary"])
	} else {
		err = call.ReadBody("", content)
	}
	if err != nil {
		return err
	}
	_, err = io.Copy(io.Discard, content) // The server notices a hang-up only once the body has been read to its end.
	return err
}

// isGzipEncoded refuses any other encoding, and says which it takes (RFC 9110, section 15.5.16).
func isGzipEncoded(w http.ResponseWriter, r *http.Request) (bool, error) {
	encoding := strings.ToLower(r.Header.Get("Content-Encoding"))
	switch encoding {
	case "gzip", "x-gzip":
		return true, nil
	case "", "identity":
		return false, nil
	}
	w.Header().Set("Accept-Encoding", "gzip")
	return false, fault.New(fault.UnsupportedMediaType, "the Content-Encoding %s is not known; use gzip",
		fault.Quote(encoding))
}

// formBuffers spare a form most of its system calls, since package multipart reads 4 KB at a time.
var formBuffers = sync.Pool{New: func() any { return bufio.NewReaderSize(nil, formBufferSize) }}

func readForm(call *service.Call, content io.Reader, boundary string) error {
	buffered := formBuffers.Get().(*bufio.Reader)
	buffered.Reset(content)
	defer func() {
		buffered.Reset(nil)
		formBuffers.Put(buffered)
	}()
	parts := multipart.NewReader(buffered, boundary)
	for {
		part, err := parts.NextPart()
		if err == io.EOF {
			return nil
		}
		if err != nil {
			return brokenParts(err)
		}
		if err := readPart(call, part); err != nil {
			return err
		}
	}
}

// folderOf is what part.FileName leaves out. It only ever names a group, and nothing is opened by it.
func folderOf(part *multipart.Part) string {
	_, parameters, _ := mime.ParseMediaType(part.Header.Get("Content-Disposition"))
	return strings.TrimSuffix(parameters["filename"], part.FileName())
}

func readPart(call *service.Call, part *multipart.Part) error {
	name := strings.TrimSuffix(part.FormName(), "[]")
	switch name {
	case "file", "files":
		return call.ReadFileFrom(folderOf(part), part.FileName(), partReader{part})
	case "options":
		options := bufio.NewReader(partReader{part})
		head, _ := options.Peek(longestBlankOptions + 1) // An error comes again with the next read.
		if len(head) <= longestBlankOptions && len(bytes.TrimSpace(head)) == 0 {
			return nil
		}
		return call.ReadOptions(options)
	}
	return fault.New(fault.UnknownField,
		"the part %s is unknown; send parts named file, and one named options with JSON", fault.Quote(name))
}

// partReader reports a form that breaks off as the request's fault.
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
	if !format.IsDamage(err) {
		return err
	}
	return fault.New(fault.Malformed, "the multipart body does not parse (%.100v); "+
		"let the client library build it, with its own Content-Type", err)
}
