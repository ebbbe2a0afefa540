package format

// This file reads what a workbook's sheets refer to: their names, the shared strings and the cells' styles.

import (
	"cmp"
	"context"
	"errors"
	"path"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/klauspost/compress/zip"
)

const (
	// entryBytes is the memory of a part, a sheet or a format in its list or map, without its text.
	entryBytes = 128
	// indexBytes is that of a shared string or a style in its list.
	indexBytes = 8
	// listGrowth allows for a list that is being copied into a larger array.
	listGrowth = 3
)

type workbook struct {
	ctx    context.Context
	limits Limits
	// parts holds the archive's members, by partKey.
	parts  map[string]*zip.File
	sheets []sheet
	// from1904 is set if dates count from that year, as they did on the Macintosh.
	from1904 bool

	// sharedText holds the shared strings end to end, and sharedEnds where each ends.
	sharedText strings.Builder
	sharedEnds []int
	// styleFormats holds the id of each style's number format, and customFormats those that are not built in.
	styleFormats  []int
	customFormats map[int]meaning

	// keptBytes is the size of all the above, for which memory is reserved.
	keptBytes int
	memory    holding
}

// sheet has no part if the archive lacks it.
type sheet struct {
	name string
	part *zip.File
}

// newWorkbook returns a workbook that must be closed.
func newWorkbook(ctx context.Context, limits Limits) *workbook {
	return &workbook{
		ctx:           ctx,
		limits:        limits,
		parts:         map[string]*zip.File{},
		customFormats: map[int]meaning{},
		memory:        holding{limits: limits},
	}
}

func (w *workbook) close() { w.memory.release() }

// keep reserves memory for so many more bytes.
func (w *workbook) keep(bytes int) error {
	w.keptBytes += bytes
	return w.memory.growTo(listGrowth * w.keptBytes)
}

// partKey is the same for all spellings of a part's name.
func partKey(name string) string {
	return strings.ToLower(path.Clean("/" + strings.ReplaceAll(name, `\`, "/")))
}

func (w *workbook) open(archive *zip.Reader) error {
	for _, member := range archive.File {
		if err := w.keep(entryBytes + len(member.Name)); err != nil {
			return err
		}
		w.parts[partKey(member.Name)] = member
	}
	top, err := w.relationsOf("/")
	if err != nil {
		return err
	}
	main := cmp.Or(top.byType["officeDocument"], "/xl/workbook.xml")
	related, err := w.relationsOf(main)
	if err != nil {
		return err
	}
	if err := w.readPart(w.parts[main], func(x *xmlReader) { w.readSheetList(x, related) }); err != nil {
		return err
	}
	styles := cmp.Or(related.byType["styles"], "/xl/styles.xml")
	if err := w.readPart(w.parts[styles], w.readStyles); err != nil {
		return err
	}
	shared := cmp.Or(related.byType["sharedStrings"], "/xl/sharedstrings.xml")
	return w.readPart(w.parts[shared], w.readSharedStrings)
}

// readPart calls read at the start of a part's root, and then checks the rest. A nil part is empty.
func (w *workbook) readPart(part *zip.File, read func(x *xmlReader)) error {
	if part == nil {
		return nil
	}
	content, err := part.Open()
	if err != nil {
		return damagedWorkbook(err)
	}
	defer func() { _ = content.Close() }() // It was only read.
	x := newXMLReader(yielding{w.ctx, content}, w.limits)
	defer x.close()
	hasRoot := false
	for range x.children() {
		if hasRoot {
			x.stop(errors.New("its XML has a second root"))
		}
		hasRoot = true
		read(x)
	}
	return damagedWorkbook(x.err)
}

// relations holds the keys of the parts that one part refers to, by the reference's id and by the last word of
// its type.
type relations struct{ byID, byType map[string]string }

func (w *workbook) relationsOf(part string) (relations, error) {
	related := relations{byID: map[string]string{}, byType: map[string]string{}}
	folder, base := path.Split(part)
	err := w.readPart(w.parts[partKey(folder+"_rels/"+base+".rels")], func(x *xmlReader) {
		for e := range x.find("Relationship") {
			id, kind, target := e.attribute("Id"), e.attribute("Type"), e.attribute("Target")
			if !strings.HasPrefix(target, "/") {
				target = folder + target
			}
			x.stop(w.keep(entryBytes + len(id) + len(kind) + len(target)))
			key := partKey(target)
			related.byID[id] = key
			related.byType[path.Base(kind)] = key
		}
	})
	return related, err
}

func (w *workbook) readSheetList(x *xmlReader, related relations) {
	for section := range x.children() {
		switch section.name {
		case "workbookPr":
			w.from1904, _ = strconv.ParseBool(section.attribute("date1904")) // Unsaid is false.
		case "sheets":
			for e := range x.find("sheet") {
				s := sheet{name: e.attribute("name"), part: w.parts[related.byID[e.attribute("id")]]}
				x.stop(w.keep(entryBytes + len(s.name)))
				w.sheets = append(w.sheets, s)
			}
		}
	}
}

func (w *workbook) readStyles(x *xmlReader) {
	for section := range x.children() {
		switch section.name {
		case "numFmts":
			for e := range x.find("numFmt") {
				code := cmp.Or(e.attribute("formatCode16"), e.attribute("formatCode"))
				x.stop(w.keep(entryBytes))
				w.customFormats[indexOrZero(e.attribute("numFmtId"))] = meaningOf(code)
			}
		case "cellXfs":
			for e := range x.find("xf") {
				x.stop(w.keep(indexBytes))
				w.styleFormats = append(w.styleFormats, indexOrZero(e.attribute("numFmtId")))
			}
		}
	}
}

// indexOrZero reads the number of a style or a format, of which 0 is the default.
func indexOrZero(attribute string) int {
	if attribute == "" {
		return 0
	}
	index, _ := strconv.Atoi(strings.TrimSpace(attribute))
	return max(index, 0)
}

func (w *workbook) readSharedStrings(x *xmlReader) {
	var text []byte
	for range x.find("si") {
		text = readRichText(x, text)
		x.stop(w.keep(indexBytes + len(text)))
		if x.err != nil {
			return
		}
		w.sharedText.Write(text)
		w.sharedEnds = append(w.sharedEnds, w.sharedText.Len())
	}
}

// sharedString takes no memory of its own.
func (w *workbook) sharedString(index int) (text string, ok bool) {
	if index < 0 || index >= len(w.sharedEnds) {
		return "", false
	}
	start := 0
	if index > 0 {
		start = w.sharedEnds[index-1]
	}
	return w.sharedText.String()[start:w.sharedEnds[index]], true
}

// readRichText joins the runs of a string, without their fonts or pronunciation, in the memory of buffer.
func readRichText(x *xmlReader, buffer []byte) []byte {
	text := buffer[:0]
	for child := range x.children() {
		switch child.name {
		case "t":
			text = x.appendText(text)
		case "r":
			for range x.find("t") {
				text = x.appendText(text)
			}
		}
	}
	if !escapedUnits.Match(text) {
		return text
	}
	return escapedUnits.ReplaceAllFunc(text, unescapeUnits)
}

// escapedUnits matches characters that XML cannot hold, which a workbook writes as UTF-16, as in _x000D_.
var escapedUnits = regexp.MustCompile(`_x[[:xdigit:]]{4}_(?:_x[[:xdigit:]]{4}_)*`)

func unescapeUnits(escaped []byte) []byte {
	var units []uint16
	for digits := range strings.FieldsFuncSeq(string(escaped), func(r rune) bool { return r == '_' || r == 'x' }) {
		unit, _ := strconv.ParseUint(digits, 16, 16) // They have been matched.
		units = append(units, uint16(unit))
	}
	return []byte(string(utf16.Decode(units)))
}
