// Package finding tells what an estimate found, in a few plain sentences.
//
// It reads nothing but the answer, so it also serves one that an earlier release stored. Its sentences name no flag
// and no parameter, since the page, the terminal and the API all show them.
package finding

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/fracdens/fracdens/internal/wire"
)

// teller gathers the sentences of one answer.
type teller struct {
	r *wire.Estimate
	units
	trust     wire.Trust
	sentences []wire.Sentence
}

// Of returns the finding of an answer whose warnings are final.
func Of(r *wire.Estimate) *wire.Finding {
	t := &teller{r: r, units: unitsOf(r)}
	var verdict string
	t.trust, verdict = t.judge()

	t.tellData()
	if t.trust == wire.TrustUnsound { // The reader must know before the numbers.
		t.say(wire.TopicTrust, "%s", verdict)
	}
	t.tellMeasuredSpread()
	t.tellWhatVaries()
	t.tellComparisons()
	t.tellForecast()
	t.tellModel()
	if t.trust != wire.TrustUnsound {
		t.say(wire.TopicTrust, "%s", verdict)
	}
	return &wire.Finding{Sentences: t.sentences, Trust: t.trust}
}

// say adds a sentence, with a capital and with nothing that could steer a terminal.
func (t *teller) say(topic wire.Topic, format string, args ...any) {
	text := printable(fmt.Sprintf(format, args...))
	t.sentences = append(t.sentences, wire.Sentence{Topic: topic, Text: capitalised(text)})
}

func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return '?'
		}
		return r
	}, text)
}

// capitalised leaves a Greek letter as it is.
func capitalised(text string) string {
	if text[0] >= utf8.RuneSelf {
		return text
	}
	return strings.ToUpper(text[:1]) + text[1:]
}

// plural is "subjects" or "tracks".
func (t *teller) plural() string { return t.r.Noun() + "s" }

func (t *teller) countSubjects() int { return len(t.r.Subjects.ID) }

// listOf writes "a, b and c".
func listOf(parts []string) string {
	last := len(parts) - 1
	if last < 1 {
		return strings.Join(parts, "")
	}
	return strings.Join(parts[:last], ", ") + " and " + parts[last]
}
