package ingest

// This file adds a table's first rows to an error that an option of reading would settle.

import (
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
)

// withPreview takes that of the table in the named file. The preview may be nil.
func withPreview(err error, preview *fault.Preview, file string) error {
	e := fault.As(err)
	if e == nil || preview == nil || e.Code == fault.LimitExceeded {
		return err
	}
	if strings.HasPrefix(e.Field, "/input/") || strings.HasPrefix(e.Field, "/model/covariates") {
		preview.File = strings.ToValidUTF8(file, "\uFFFD")
		e.Preview = preview
	}
	return err
}
