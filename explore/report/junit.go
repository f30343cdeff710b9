package report

import (
	"encoding/xml"
	"io"
	"strings"
)

// JUnitCase is one run in a JUnit file.
type JUnitCase struct {
	Name string
	// Report is nil if the run gave none.
	Report *Report
	// Problem is empty if the case passed. The verdict alone does not decide,
	// since some sets are expected to fail.
	Problem string
}

type junitCounts struct {
	Name     string `xml:"name,attr"`
	Tests    int    `xml:"tests,attr"`
	Failures int    `xml:"failures,attr"`
	Errors   int    `xml:"errors,attr"`
}

type junitFile struct {
	XMLName xml.Name `xml:"testsuites"`
	junitCounts
	Suite junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	junitCounts
	Cases []junitTest `xml:"testcase"`
}

type junitTest struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	Failure *junitProblem `xml:"failure"`
	Error   *junitProblem `xml:"error"`
	Output  string        `xml:"system-out,omitempty"`
}

type junitProblem struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

// WriteJUnit writes the cases as one JUnit test suite. A case with a problem
// is a failure, or an error if its run was incomplete or gave no report.
func WriteJUnit(w io.Writer, suite string, cases []JUnitCase) error {
	all := junitSuite{junitCounts: junitCounts{Name: Printable(suite), Tests: len(cases)}}
	for _, c := range cases {
		var text strings.Builder
		if c.Report != nil {
			if err := c.Report.WriteText(&text, TextOptions{}); err != nil {
				return err
			}
		}
		test := junitTest{Name: Printable(c.Name), Class: all.Name}
		problem := &junitProblem{Message: Printable(c.Problem), Text: text.String()}
		switch {
		case c.Problem == "":
			test.Output = text.String()
		case c.Report == nil || c.Report.Verdict == Incomplete:
			test.Error = problem
			all.Errors++
		default:
			test.Failure = problem
			all.Failures++
		}
		all.Cases = append(all.Cases, test)
	}
	encoded, err := xml.MarshalIndent(junitFile{junitCounts: all.junitCounts, Suite: all}, "", "  ")
	if err != nil {
		return err
	}
	_, err = io.WriteString(w, xml.Header+string(encoded)+"\n")
	return err
}

// writeOwnJUnit writes the report as a suite of one case, which must pass.
func (r *Report) writeOwnJUnit(w io.Writer) error {
	c := JUnitCase{Name: r.Set, Report: r}
	if r.Against != "" {
		c.Name += " against " + r.Against
	}
	if r.Verdict != Pass {
		c.Problem = r.Verdict.label() + " " + r.headline()
	}
	return WriteJUnit(w, "crdtcheck "+r.Command, []JUnitCase{c})
}
