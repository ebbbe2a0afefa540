package format

import "testing"

func TestNumberFormats(t *testing.T) {
	for want, codes := range map[meaning][]string{
		meansNumber: {
			"General", "0.00", "#,##0", "0.00E+00", "@",
			`_(* #,##0.00_);_(* \(#,##0.00\)`, "[Red]0.0;[Blue]-0.0", "+0;-0",
		},
		meansDecorated: {
			"00-00", "# ?/?", "0%", `0.0" days"`, `0\ \h`, "[$€-407]#,##0.00", "0.0 mm", `00\:00`, "#-###",
		},
		meansDate: {
			"yyyymmdd", `[$-40C]d\ mmmm\ yyyy;@`, "mmm", "DD.MM.YYYY HH:MM:SS.000", `yyyy"年"m"月"`, "[$-F800]dddd",
		},
		meansClock:   {"h:mm", "mm:ss.0", "h:mm AM/PM", `h"h"mm`},
		meansElapsed: {"[h]:mm:ss", "[HH]:MM", "[s]", "[mm]:ss.0"},
	} {
		for _, code := range codes {
			if got := meaningOf(code); got != want {
				t.Errorf("%s means %d, want %d", code, got, want)
			}
		}
	}
}
