package outlook

import (
	"fmt"
	"math"
	"slices"
)

const median = 0.5

// Span picks three of a list of quantiles, by their indices: the ends, and the one nearest the median. They need not
// differ.
type Span struct {
	Lowest, Middle, Highest int
	levels                  []float64
}

// SpanOf takes at least one level, in any order.
func SpanOf(levels []float64) Span {
	s := Span{
		Lowest:  slices.Index(levels, slices.Min(levels)),
		Highest: slices.Index(levels, slices.Max(levels)),
		levels:  levels,
	}
	for j, level := range levels {
		if math.Abs(level-median) < math.Abs(levels[s.Middle]-median) {
			s.Middle = j
		}
	}
	return s
}

// Indices lists the distinct ones, from the lowest.
func (s Span) Indices() []int { return slices.Compact([]int{s.Lowest, s.Middle, s.Highest}) }

// Name is "median", or such as "5%".
func (s Span) Name(j int) string {
	if s.levels[j] == median {
		return "median"
	}
	return Percent(s.levels[j])
}

// String says what a line in its band, or a dot on its interval, stands for.
func (s Span) String() string {
	middle := s.Name(s.Middle)
	if s.levels[s.Middle] != median {
		middle += " quantile"
	}
	if s.Lowest == s.Highest {
		return middle
	}
	return fmt.Sprintf("%s, and %s to %s", middle, Percent(s.levels[s.Lowest]), Percent(s.levels[s.Highest]))
}

// Percent writes a quantile's level.
func Percent(level float64) string { return fmt.Sprintf("%.6g%%", 100*level) }
