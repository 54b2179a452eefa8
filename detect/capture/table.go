package capture

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"

	"github.com/onebit-mimo/onebit/internal/arrayfile"
	"github.com/onebit-mimo/onebit/internal/check"
)

// The table must start within maxPreamble lines. Its first surveyedRows rows show which columns hold logic levels.
const maxPreamble, surveyedRows = 10000, 256

// timeName matches the heading of a column that counts time. Its values may well be 0 or 1: sigrok
// writes only zeros there when it converts a file.
var timeName = regexp.MustCompile(`(?i)^(time.*|t|samples?|slot|index|[a-z]*seconds)$`)

// table is where the outputs lie in a text.
type table struct {
	firstLine int
	separator byte
	width     int      // the most fields that a row may have
	columns   []int    // the field of each output
	names     []string // the heading of each field, if there is one
}

// survey gathers what the start of a text shows of its table.
type survey struct {
	table
	outputs  int
	headings []line // the last few lines before the table
	rows     int
	levels   []int // for each field, the number of rows in which it is a logic level

	// These two explain a text in which no table is found.
	mostLevels int   // the most logic levels on any one line
	stray      error // about a number that is no logic level, on a line that is wide enough for the table
}

// findTable finds the table of a text. It starts at the first line on which most outputs have a logic level.
func findTable(content *io.SectionReader, outputs int, chosen []int) (table, error) {
	s := survey{outputs: outputs}
	err := eachLine(content, func(l line) error {
		s.addLine(l)
		if s.rows == surveyedRows || !s.started() && l.number >= maxPreamble {
			return errStop
		}
		return nil
	})
	switch {
	case err != nil && !errors.Is(err, errStop):
		return table{}, err
	case !s.started() && s.stray != nil:
		return table{}, s.stray
	case !s.started():
		return table{}, check.Shape("no line has the network's %d outputs as 0 and 1, with commas, semicolons, tabs or spaces between them; the most is %d",
			outputs, s.mostLevels)
	}
	err = s.chooseColumns(chosen)
	return s.table, err
}

// started reports whether the table's first line has been found.
func (s *survey) started() bool { return s.firstLine != 0 }

// addLine takes in the next line of the text.
func (s *survey) addLine(l line) {
	remark := l.isRemark()
	if !s.started() && !remark {
		s.tryToStart(l)
	}
	switch {
	case !s.started():
		s.keepHeading(l)
	case !remark:
		s.countLevels(l)
	}
}

// tryToStart makes the line the table's first if it can be, with the separator that gives the most logic levels.
func (s *survey) tryToStart(l line) {
	most := 0
	var fields [][]byte
	for _, separator := range []byte(separators) {
		tried := l.fields(nil, separator)
		s.noteStray(l, tried)
		levels := levelsAmong(tried)
		if levels > most {
			most = levels
			fields = tried
			s.separator = separator
		}
	}
	s.mostLevels = max(s.mostLevels, most)
	if 2*most <= s.outputs {
		return
	}
	if timeName.MatchString(bare(fields[0])) { // The line is a heading, whose names look like levels.
		return
	}
	s.firstLine = l.number
	s.width = len(fields)
	s.levels = make([]int, len(fields))
}

// levelsAmong returns the number of fields that are logic levels.
func levelsAmong(fields [][]byte) (count int) {
	for _, field := range fields {
		if isLevel(field) {
			count++
		}
	}
	return count
}

// keepHeading keeps a line before the table, in case it names the columns. NumPy writes those as a comment.
func (s *survey) keepHeading(l line) {
	const most = 4
	l.text = slices.Clone(bytes.TrimLeft(l.text, "#% "))
	if len(l.text) > 0 {
		s.headings = append(s.headings, l)
	}
	if len(s.headings) > most {
		s.headings = s.headings[1:]
	}
}

// noteStray keeps the last field of a line that is as wide as the table, if it is a number and no logic level.
func (s *survey) noteStray(l line, fields [][]byte) {
	if len(fields) < s.outputs {
		return
	}
	value, isNumber := valueOf(fields[len(fields)-1])
	_, err := new(arrayfile.Convention).High(value)
	if isNumber && err != nil {
		s.stray = check.Value("line %d: %w", l.number, err)
	}
}

func (s *survey) countLevels(l line) {
	s.rows++
	for i, field := range l.fields(nil, s.separator) {
		if i < len(s.levels) && isLevel(field) {
			s.levels[i]++
		}
	}
}

// readHeadings names the fields by the last heading that is as wide as the table. It returns the fields
// that any such heading names as a time.
func (s *survey) readHeadings() (isTime map[int]bool) {
	isTime = map[int]bool{}
	for _, heading := range s.headings {
		fields := heading.fields(nil, s.separator)
		if len(fields) < s.outputs {
			continue
		}
		s.width = max(s.width, len(fields))
		s.names = nil
		for i, field := range fields {
			name := bare(field)
			s.names = append(s.names, name)
			if timeName.MatchString(name) {
				isTime[i] = true
			}
		}
	}
	return isTime
}

// chooseColumns finds the columns that are no times, and hold logic levels in at least three rows of four.
// Of those it takes the chosen ones, or else all. A column with a few other values so stays in the table,
// and the scan names the first of them.
func (s *survey) chooseColumns(chosen []int) error {
	isTime := s.readHeadings()
	var logic []int
	for i, levels := range s.levels {
		if 4*levels >= 3*s.rows && !isTime[i] {
			logic = append(logic, i)
		}
	}

	switch {
	case chosen == nil && len(logic) > s.outputs:
		return check.Shape("%d columns hold logic levels, and the network has %d outputs; want one line for each row. "+
			"To leave out spare channels, give %s 0:%d if they come last, or %s %d:%d if they come first",
			len(logic), s.outputs, withColumns, s.outputs-1, withColumns, len(logic)-s.outputs, len(logic)-1)
	case len(logic) < s.outputs:
		return check.Shape("only %d columns hold logic levels from line %d on, and the network has %d outputs; want 0 and 1, or -1 and +1",
			len(logic), s.firstLine, s.outputs)
	case chosen == nil:
		s.columns = logic
		return nil
	case len(chosen) != s.outputs:
		return check.Shape("%s lists %d, want one for each of the network's %d outputs", withColumns, len(chosen), s.outputs)
	}
	taken := make([]bool, len(logic))
	for _, place := range chosen {
		if place < 0 || place >= len(logic) || taken[place] {
			return check.Value("%s has %d, want different columns from 0 to %d, among those that hold logic levels", withColumns, place, len(logic)-1)
		}
		taken[place] = true
		s.columns = append(s.columns, logic[place])
	}
	return nil
}

var numberedName = regexp.MustCompile(`^(\D*)(\d+)$`)

// disorder returns two neighbouring headings whose numbers fall, such as D10 before D2, or two empty strings.
func (t *table) disorder() (earlier, later string) {
	for i := 1; i < len(t.columns) && t.columns[i] < len(t.names); i++ {
		earlier = t.names[t.columns[i-1]]
		later = t.names[t.columns[i]]
		if numbersFall(earlier, later) {
			return earlier, later
		}
	}
	return "", ""
}

// numbersFall reports whether two names differ only in a number at their ends, and the later has the smaller.
func numbersFall(earlier, later string) bool {
	a := numberedName.FindStringSubmatch(earlier)
	b := numberedName.FindStringSubmatch(later)
	if a == nil || b == nil || a[1] != b[1] {
		return false
	}
	first, _ := strconv.Atoi(a[2]) // A number that is too large counts as the largest.
	second, _ := strconv.Atoi(b[2])
	return first > second
}
