package naming

// This file restates the options that a message mentions. A user's text stands in double quotes there, or after an
// option and its equals sign. It is set aside first, so that no rule takes it for one of our words.

import (
	"regexp"
	"strconv"
	"strings"
)

// A text that has been set aside leaves its number behind, between two characters that no message has.
const asideOpen, asideClose = "\uFDD0", "\uFDD1"

// aside is the pattern of what it leaves.
const aside = asideOpen + `\d+` + asideClose

var anyAside = regexp.MustCompile(aside)

// restatement is a message that is being restated.
type restatement struct {
	Style
	aside []string
}

func (r *restatement) setAside(text string) string {
	r.aside = append(r.aside, text)
	return asideOpen + strconv.Itoa(len(r.aside)-1) + asideClose
}

// restore brings back what was set aside.
func (r *restatement) restore(text string) string {
	return anyAside.ReplaceAllStringFunc(text, func(mark string) string {
		i, _ := strconv.Atoi(strings.Trim(mark, asideOpen+asideClose))
		return r.aside[i]
	})
}

// set writes an option with a value, and keeps later rules off it.
func (r *restatement) set(option, value string) string {
	return r.setAside(r.Set(option, r.restore(value)))
}

// setQuoted is set for a value that may stand in quotes.
func (r *restatement) setQuoted(option, value string) string {
	if plain, err := strconv.Unquote(r.restore(value)); err == nil {
		return r.setAside(r.Set(option, plain))
	}
	return r.set(option, value)
}

// Message restates the text of an error or a warning.
func (s Style) Message(text string) string {
	g, r := grammar(), &restatement{Style: s}
	text = strings.NewReplacer(asideOpen, "?", asideClose, "?").Replace(text)
	text = phrases[s].Replace(text)
	text = g.quoted.ReplaceAllStringFunc(text, r.setAside)
	text = r.restateAssignments(text)
	for _, rule := range g.rules {
		text = rule.pattern.ReplaceAllStringFunc(text, func(match string) string {
			return rule.restate(r, rule.pattern.FindStringSubmatch(match))
		})
	}
	return r.restore(text)
}

// restateAssignments finds each option=value. The value has no quotes, so it runs to the end of its clause.
func (r *restatement) restateAssignments(text string) (restated string) {
	g := grammar()
	for {
		at := g.assignment.FindStringSubmatchIndex(text)
		if at == nil {
			return restated + text
		}
		option, rest := text[at[2]:at[3]], text[at[1]:]
		end := g.endOfClause.FindStringIndex(rest)[0]
		restated += text[:at[2]] + r.set(option, rest[:end])
		text = rest[end:]
	}
}
