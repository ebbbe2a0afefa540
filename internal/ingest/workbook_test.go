package ingest

// This file holds workbooks written by hand: valid ones in the spellings of other programs, and broken ones.

import (
	"archive/zip"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/fracdens/fracdens/internal/fault"
	. "github.com/fracdens/fracdens/internal/testkit"
)

// handmade is the XML of a workbook's parts, without their roots.
type handmade struct {
	// rows is the only sheet's data, and afterRows what follows that.
	rows, afterRows string
	shared, styles  string
	properties      string
	// sheets is how many sheets name that one part, if more than one.
	sheets int
	// notes holds the rows of one more sheet, if any.
	notes string
}

func (h handmade) file() string {
	const (
		main      = ` xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
		relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	)
	relation := func(id, kind, target string) string {
		return fmt.Sprintf(`<Relationship Id="%s" Type="%s/%s" Target="%s"/>`, id, relations, kind, target)
	}
	list := func(all string) string {
		return `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">` + all +
			`</Relationships>`
	}
	sheets := repeated(max(h.sheets, 1), `<sheet name="S%[1]d" sheetId="%[1]d" r:id="data"/>`)
	if h.notes != "" {
		sheets += `<sheet name="Notes" sheetId="9999" r:id="notes"/>`
	}
	return zipped(
		"[Content_Types].xml", `<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types"/>`,
		"_rels/.rels", list(relation("main", "officeDocument", "xl/workbook.xml")),
		"xl/_rels/workbook.xml.rels",
		list(relation("data", "worksheet", "worksheets/sheet1.xml")+
			relation("notes", "worksheet", "worksheets/sheet2.xml")),
		"xl/workbook.xml",
		`<workbook`+main+` xmlns:r="`+relations+`">`+h.properties+`<sheets>`+sheets+`</sheets></workbook>`,
		"xl/sharedStrings.xml", `<sst`+main+`>`+h.shared+`</sst>`,
		"xl/styles.xml", `<styleSheet`+main+`>`+h.styles+`</styleSheet>`,
		"xl/worksheets/sheet1.xml",
		`<worksheet`+main+`><sheetData>`+h.rows+`</sheetData>`+h.afterRows+`</worksheet>`,
		"xl/worksheets/sheet2.xml", `<worksheet`+main+`><sheetData>`+h.notes+`</sheetData></worksheet>`,
	)
}

// repeated fills a pattern with each of the numbers from 1 to n.
func repeated(n int, pattern string) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, pattern, i+1)
	}
	return text.String()
}

// styleOne gives the style s="1" a number format.
func styleOne(code string) string {
	return `<numFmts><numFmt numFmtId="164" formatCode="` + code + `"/></numFmts>` +
		`<cellXfs><xf/><xf numFmtId="164"/></cellXfs>`
}

const (
	firstShared = `<c t="s"><v>0</v></c>`
	// twoRows is one subject with no header, which reads as twoRowsRead.
	twoRows     = `<row><c><v>0</v></c><c><v>1.5</v></c></row><row><c><v>1</v></c><c><v>2.5</v></c></row>`
	twoRowsRead = "file[0 1][1.5 2.5]"
)

func TestWorkbooksOfOtherPrograms(t *testing.T) {
	withID := func(id string) string { return strings.ReplaceAll(twoRows, "<row>", "<row>"+id) }
	styledTimes := strings.ReplaceAll(twoRows, "<row><c><v>", `<row><c s="1"><v>4500`)
	for _, c := range []struct {
		name        string
		book        handmade
		query, want string
	}{
		{"no places", handmade{rows: twoRows}, "", twoRowsRead},
		{"prefixes", handmade{rows: strings.NewReplacer("</", "</x:", "<", "<x:").Replace(twoRows)}, "", twoRowsRead},
		{"formulas", handmade{rows: strings.ReplaceAll(twoRows, "<v>", "<f>A1+1</f><v>")}, "", twoRowsRead},
		{
			"the last row of a sheet",
			handmade{rows: twoRows + `<row r="1048576"><c r="A1048576"><v>2</v></c><c><v>4</v></c></row>`},
			"", "file[0 1 2][1.5 2.5 4]",
		},
		{
			"inline text", handmade{rows: withID(`<c t="inlineStr"><is><t>a&amp;b</t></is></c>`)},
			"subject=1&time=2", "a&b[0 1][1.5 2.5]",
		},
		{
			"rich text",
			handmade{
				rows:   withID(firstShared),
				shared: `<si><r><rPr><b/></rPr><t>a_x0020_</t></r><r><t>_x005F_x0041_</t></r><rPh><t>no</t></rPh></si>`,
			},
			"subject=1&time=2", "a _x0041_[0 1][1.5 2.5]",
		},
		{
			"dates", handmade{rows: styledTimes, styles: styleOne(`dd\.mm\.yyyy`)},
			"time_unit=hours", "file[0 24][1.5 2.5]",
		},
		{
			"a row in two pieces",
			handmade{rows: twoRows + `<row r="3"><c><v>2</v></c></row><row r="3"><c r="B3"><v>4</v></c></row>`},
			"", "file[0 1 2][1.5 2.5 4]",
		},
		{
			"flaws in a sheet that is no table",
			handmade{rows: twoRows, notes: `<row r="2">` + firstShared + `</row><row r="1"><c r="5C"/></row>`},
			"", twoRowsRead,
		},
		{
			"a format that shows only some numbers as numbers",
			handmade{
				rows:   twoRows,
				notes:  `<row><c s="1"><v>5</v></c>` + strings.Repeat(`<c s="1"><v>5000000</v></c>`, 3) + `</row>`,
				styles: styleOne("#-###"),
			},
			"", twoRowsRead,
		},
		{"no dates", handmade{rows: styledTimes, styles: styleOne("0.00")}, "", "file[45000 45001][1.5 2.5]"},
	} {
		if got := describe(read(c.book.file(), c.query)); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
	macintosh := handmade{rows: styledTimes, styles: styleOne("d/m/yy"), properties: `<workbookPr date1904="1"/>`}
	if got := Must(read(macintosh.file(), "")).Report.TimeOrigin; got != "2027-03-16T00:00:00Z" {
		t.Errorf("day 45000 from 1904 is %s", got)
	}
}

// None of these may lose a cell, or move one, in silence.
func TestBrokenWorkbooksAreRefused(t *testing.T) {
	nested := strings.Repeat("<a>", 500) + strings.Repeat("</a>", 500)
	for name, book := range map[string]handmade{
		"a row beyond the last":    {rows: twoRows + `<row r="1048577"/>`},
		"a row beyond any integer": {rows: twoRows + `<row r="99999999999999999999"/>`},
		"rows out of order":        {rows: twoRows + `<row r="1048576"/><row r="3"/>`},
		"cells out of order":       {rows: twoRows + `<row><c r="B3"><v>9</v></c><c r="A3"><v>2</v></c></row>`},
		"cells beyond the last":    {rows: twoRows + `<row>` + strings.Repeat(`<c/>`, 20000) + `<c><v>1</v></c></row>`},
		"no such shared string":    {rows: twoRows + `<row><c><v>2</v></c>` + firstShared + `</row>`},
		"a second root":            {rows: twoRows, afterRows: `</worksheet><worksheet>`},
		"deep nesting":             {rows: twoRows, afterRows: nested},
	} {
		_, err := read(book.file(), "")
		if !fault.Is(err, fault.Unreadable) || !strings.Contains(err.Error(), "the workbook cannot be read") {
			t.Errorf("%s: got %.200v", name, err)
		}
	}
}

// Some programs write sheets that are not well-formed. Half of one must not pass for the whole.
func TestADamagedSheetIsRefused(t *testing.T) {
	content := workbook([][]any{{"id", "time", "value"}, {"a", 0, 1}, {"a", 1, 2}, {"a", 2, 3}, {"a", 3, 77}})
	for _, damage := range []struct{ old, new string }{
		{`<row r="5"`, `<<row r="5"`},
		{`<v>77`, "<v>\x0177"},
		{`r="C5"`, `r="5C"`},
		{`</sheetData>`, `</row>`},
		{`<row r="5"`, `<row r="99999999"`},
	} {
		var files []string
		for _, file := range Must(zip.NewReader(strings.NewReader(content), int64(len(content)))).File {
			part := string(Must(io.ReadAll(Must(file.Open()))))
			files = append(files, file.Name, strings.Replace(part, damage.old, damage.new, 1))
		}
		got := describe(read(zipped(files...), ""))
		if !strings.HasPrefix(got, "unreadable_file") && got != "a[0 1 2 3][1 2 3 77]" {
			t.Errorf("with %q: %s", damage.new, got)
		}
	}
}

func FuzzWorkbook(f *testing.F) {
	styled := strings.ReplaceAll(twoRows, "<c>", `<c s="1">`)
	f.Add(styled, "", "yyyy-mm-dd hh:mm:ss.000")
	f.Add(styled, "", `[&gt;1][$€-407]#,##0.0?E+00;[Red]# ?/?%;[h]:mm AM/PM;@`)
	f.Add(styled, "", "?/?"+strings.Repeat("%", 200))
	f.Add(`<row r="2">`+firstShared+`<c r="C2" t="b"><v>1</v></c></row>`, `<si><r><t>_x000D_</t></r></si>`, "0")
	f.Fuzz(func(t *testing.T, rows, shared, code string) {
		validOrRefused(t, handmade{rows: rows, shared: shared, styles: styleOne(code)}.file(), 0)
	})
}
