package layout

// This file finds the traits: the columns that describe a subject, and so have one value in all of its rows.

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
)

// The words that stand in the options group and cluster for where a subject was found.
const (
	FileName   = "file"
	FolderName = "folder"
)

// ByFile and ByFolder stand for those words among the columns of a group.
const (
	ByFile = None - 1 - iota
	ByFolder
)

const (
	// MostCandidates is how many columns of an upload are followed, to see whether they are traits.
	MostCandidates = 64
	// rowsForTraits is how many rows of the sample are searched for a change within a subject.
	rowsForTraits = 500
	// mostPaired is how many columns of labels are tried, two at a time, as the id.
	mostPaired = 6
)

// The JSON Pointers of the options group and cluster.
const (
	GroupField   = "/input/group"
	ClusterField = "/input/cluster"
)

// CovariateField is the JSON Pointer of a covariate's name.
func CovariateField(c int) string { return fmt.Sprint("/model/covariates/", c) }

// Traits say which columns describe the subjects.
type Traits struct {
	// Group and Cluster list the columns that together name each. They may hold ByFile and ByFolder.
	Group, Cluster []int
	// Covariates has a column for each that was asked for.
	Covariates []int
	// Candidates are other columns that the sample does not show to change within a subject.
	Candidates []int
}

// IsAsked reports whether a column is a covariate, or names the group or the cluster.
func (t *Traits) IsAsked(j int) bool {
	return slices.Contains(t.Group, j) || slices.Contains(t.Covariates, j) || slices.Contains(t.Cluster, j)
}

func (t *Traits) asked() []int { return slices.Concat(t.Group, t.Covariates, t.Cluster) }

// TraitsAmong is for columns that come apart from the observations, and so are all traits.
func TraitsAmong(header Header, options Options) (Traits, error) {
	d := newDetector(table{header: header, kinds: make([]cell.Kind, len(header))}, options)
	err := d.applyTraitOptions()
	d.Candidates = d.columnsWhere(func(j int) bool { return !d.IsAsked(j) })
	return d.Traits, err
}

func (d *detector) applyTraitOptions() (err error) {
	d.Group, err = d.labelColumnsFor("group", string(d.options.Group))
	if err != nil {
		return err
	}
	for c, wanted := range d.options.Covariates {
		j, err := d.columnFor("covariates", wanted)
		if err != nil {
			return fault.As(err).At(CovariateField(c))
		}
		if d.IsAsked(j) {
			return fault.Invalid(CovariateField(c), "the column %s is already the group or a covariate; name it once",
				fault.Quote(d.header.Name(j)))
		}
		d.Covariates = append(d.Covariates, j)
	}
	d.Cluster, err = d.labelColumnsFor("cluster", string(d.options.Cluster))
	return err
}

// labelColumnsFor reads diet+sex as two columns, unless one is called that.
func (d *detector) labelColumnsFor(option, wanted string) (columns []int, err error) {
	if wanted == "" {
		return nil, nil
	}
	return eachColumn(wanted, func(name string) (int, error) { return d.labelColumnFor(option, name) })
}

func (d *detector) labelColumnFor(option, wanted string) (int, error) {
	j, err := d.columnFor(option, wanted)
	e := fault.As(err)
	if e == nil || e.Code == fault.Ambiguous {
		return j, err
	}
	switch strings.ToLower(strings.TrimSpace(wanted)) {
	case FileName:
		return ByFile, nil
	case FolderName:
		return ByFolder, nil
	}
	if len(e.Candidates) > 0 {
		e.Detail += ", or"
	}
	e.Detail += " to file or folder"
	return None, e
}

// checkTraits refuses a trait that another option has made the time or the value.
func (d *detector) checkTraits() error {
	for _, j := range d.asked() {
		isObserved := j >= 0 && (j == d.Time || slices.Contains(d.Values, j))
		if !isObserved {
			continue
		}
		field := GroupField
		if c := slices.Index(d.Covariates, j); c >= 0 {
			field = CovariateField(c)
		} else if !slices.Contains(d.Group, j) {
			field = ClusterField
		}
		return fault.Invalid(field, "the column %s holds the times or the values; "+
			"name one that is constant within each subject", fault.Quote(d.header.Name(j)))
	}
	return nil
}

// checkGroupIsNoSubject refuses a group that names the subjects itself, where no other column can.
func (d *detector) checkGroupIsNoSubject() error {
	isSettled := d.options.Subject != "" || d.options.Duplicates != "" || slices.ContainsFunc(d.Subject, d.namedAsID)
	if len(d.Group) != 1 || d.Group[0] < 0 || d.Time == None || isSettled || !d.timesRepeat() {
		return nil
	}
	group := d.Group[0]
	if !d.kept.unique(group, d.Time) || !d.kept.repeats(group) {
		return nil
	}
	byGroup := *d
	byGroup.Subject = d.Group
	constant := d.firstColumnsWhere(func(j int) bool {
		isSpare := d.hasNoRole(j) || slices.Contains(d.Subject, j)
		return isSpare && d.looksLikeLabels(j) && !byGroup.variesInSomeSubject(j)
	})
	name := d.header.Name(group)
	e := refuse.Ambiguous("group", d.header.Names(constant),
		"column %s names the subjects, so each group would have only one", fault.Quote(name))
	if constant == nil {
		e.Detail += " to a column that several subjects share"
	}
	e.Detail += "; or, if that is meant, also set subject=" + name
	return e
}

// findEndpoint looks for a column that says what each row measured.
func (d *detector) findEndpoint() {
	if d.Shape != Long {
		return
	}
	found := d.firstColumnsWhere(func(j int) bool {
		may, _ := NamesEndpoints(d.title(j))
		hasRole := slices.Contains(d.Subject, j) || slices.Contains(d.Values, j) || d.IsAsked(j)
		return may && !hasRole && !d.isIgnored(j)
	})
	found = preferring(found, func(j int) bool { return known.endpoints[key(d.title(j))] })
	if found = preferring(found, d.kept.varies); found != nil {
		d.Endpoint = found[0]
	}
}

// findCandidates spares the reader the columns that plainly change, which are most.
func (d *detector) findCandidates() {
	isValue := setOf(slices.Concat(d.Values, d.passedOver, d.Joined.Columns()))
	spare := d.firstColumnsWhere(func(j int) bool {
		isWholeID := len(d.Subject) == 1 && j == d.Subject[0]
		isInRaggedRow := d.Shape == Rows && d.header == nil && j > d.Values[0]
		isObserved := j == d.Time || j == d.Clock || j == d.Error || isValue[j] || isInRaggedRow
		return !isObserved && !isWholeID && !d.IsAsked(j) && !d.isIndex(j) && !d.isIgnored(j)
	})
	if len(spare) > 0 && (d.Shape != Rows || d.Subject != nil) {
		pairs := d.successiveRows(d.rows)
		spare = slices.DeleteFunc(spare, func(j int) bool {
			if j == d.Endpoint || d.HasTracks && NamesMovies(d.title(j)) { // Reading sees whether it changes.
				return false
			}
			return slices.ContainsFunc(pairs, func(pair [2]*record) bool {
				return differ(pair[0].cell(j), pair[1].cell(j))
			})
		})
	}
	if k := slices.Index(spare, d.Endpoint); k >= MostCandidates {
		spare[MostCandidates-1] = d.Endpoint
	}
	d.Candidates = spare[:min(len(spare), MostCandidates)]
}

func differ(a, b string) bool {
	return a != b && !cell.IsMissing(a) && !cell.IsMissing(b) && !cell.Same(a, b)
}

// successiveRows pairs each of the first rows with the one before it of the same subject.
func (d *detector) successiveRows(rows []*record) (pairs steps) {
	last := map[string]*record{}
	for _, r := range rows[:min(len(rows), rowsForTraits)] {
		lacksID := slices.ContainsFunc(d.Subject, func(j int) bool { return cell.IsMissing(r.cell(j)) })
		if lacksID || cell.Classify(r.cell(d.Values[0])) != cell.KindNumber {
			continue
		}
		id := joined(r, d.Subject)
		if before := last[id]; before != nil {
			pairs = append(pairs, [2]*record{before, r})
		}
		last[id] = r
	}
	return pairs
}

// ReusedIDs is the mend for ids that start again with each value of a column.
func ReusedIDs(column, subject string) string {
	return fmt.Sprintf("if each %s numbers its own subjects, set subject=%s+%s", fault.Quote(column), column, subject)
}

// labelColumns lists the first columns that might be part of an id, those of the cluster and the group first.
func (d *detector) labelColumns() []int {
	group := those(slices.Concat(d.Cluster, d.Group), func(j int) bool { return j >= 0 })
	others := d.firstColumnsWhere(func(j int) bool { return d.hasNoRole(j) && d.looksLikeLabels(j) })
	occasions := d.firstColumnsWhere(func(j int) bool {
		return d.Time != None && d.hasNoRole(j) && d.namedAsTime(j) && d.isSharedBySubjects(j)
	})
	labels := slices.Concat(group, others, occasions)
	return labels[:min(len(labels), mostPaired)]
}

// columnBeside returns a column that, with the given ones, tells apart the rows that have the same time, or None.
// One that would leave each subject a single point is none.
func (d *detector) columnBeside(id ...int) int {
	leavesPaths := func(j int) bool { return d.Time == None || !d.unique(append(slices.Clone(id), j)...) }
	place := id
	if d.Time != None {
		place = append(slices.Clone(id), d.Time)
	}
	if d.unique(place...) {
		return None
	}
	for _, j := range d.labelColumns() {
		different, rows := d.distinct(append(slices.Clone(place), j)...)
		if rows > 0 && different == rows && leavesPaths(j) {
			return j
		}
	}
	return None
}

// mendForRepeats judges by the rows that findCandidates did. Reading sees what changes after those.
func (d *detector) mendForRepeats() string {
	hasTimes := d.Time != None || d.Shape == Rows
	hasSpareColumn := d.width() > len(d.Subject)+len(d.Values)+1 || d.Shape == Rows
	if d.Subject == nil || !hasTimes || !hasSpareColumn {
		return ""
	}
	head := *d
	head.rows = d.rows[:min(len(d.rows), rowsForTraits)]
	j := head.columnBeside(d.Subject...)
	if j == None {
		return ""
	}
	tookGroupForID := slices.Contains(d.Guessed, GuessedSubject) && d.isText(d.Subject[0]) && !d.isText(j)
	if tookGroupForID {
		return ReusedIDs(d.SubjectName(d.header), d.header.Name(j))
	}
	return ReusedIDs(d.header.Name(j), d.SubjectName(d.header))
}

// SubjectName is the option subject that names the columns of the id.
func (r *Roles) SubjectName(header Header) string { return strings.Join(header.Names(r.Subject), "+") }
