package cli

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/store"
)

// Kind is a kind of file that a command writes or reads.
type Kind int

// The kinds of file. One that is none of the others is of an unknown kind.
const (
	StudyCSV Kind = iota
	PaperCSV
	Network
	Plot
	Bits
	LLRs
	Estimate
	Pilots
	Report
	result
	channels
	unknown
)

// kinds has, for each known kind, its name in errors and how its content starts.
var kinds = [...]struct {
	name  string
	start *regexp.Regexp
}{
	StudyCSV: {"a CSV file of a study", regexp.MustCompile(`^"?metric"?,"?antennas`)},
	PaperCSV: {"a CSV file of the paper's points", regexp.MustCompile(`^"?figure"?,"?metric`)},
	Network:  {"a network file", regexp.MustCompile(`(?m)^\s*onebit-network|"format"\s*:\s*"onebit-network"`)},
	Plot:     {"a plot", regexp.MustCompile(`^(.PNG|%PDF|%!PS|<\?xml|<svg)`)},
	Bits:     {"a file of bits from receive", receivedArray("bits", `\|u1`, "block,(vector,|symbol,tone,)?user,bit_0")},
	LLRs:     {"a file of LLRs from receive", receivedArray("llr", "<f8", "block,(vector|symbol,tone),user,llr_0")},
	Estimate: {"a channel estimate from receive", receivedArray("H", "<c16", "block,(tap,)?antenna,user_0_re")},
	Pilots:   {"a file of pilots from receive", receivedArray("pilots", "<c16", "(slot|symbol,tone),user_0_re")},
	Report:   {"a report on a board", regexp.MustCompile(`^output,plus,minus,`)},
	result:   {"a result file", regexp.MustCompile(`"format"\s*:\s*"onebit-result"`)},
	channels: {"a file of channels or other arrays", regexp.MustCompile(`^(.NUMPY|PK\x03|MATLAB|.HDF|CDF[\x01\x02\x05])`)},
}

// receivedArray matches the start of an array that receive has written, in any of its three formats. It does
// not match one that NumPy or MATLAB has.
func receivedArray(variable, dtype, csvHeader string) *regexp.Regexp {
	npy := `.NUMPY.{4}\{'descr': '` + dtype + `', [^}]*\)\}`
	mat := `MATLAB 5.0 MAT-file, onebit ` + variable + ` `
	return regexp.MustCompile(`(?s)^(` + npy + `|` + mat + `|` + csvHeader + `)`)
}

// isArray reports whether a file of this kind may be named like a file of channels.
func (k Kind) isArray() bool { return k == Bits || k == LLRs || k == Estimate || k == Pilots }

// Output is a file that a command is to write. One with no path is not written.
type Output struct {
	Path string
	Kind Kind
}

// IsChannelFile reports whether a path is named like a file of channels.
func IsChannelFile(path string) bool {
	return slices.Contains([]string{".mat", ".npy", ".npz", ".h5", ".hdf5", ".nc"}, Extension(path))
}

// Extension returns the extension of a path, in lower case.
func Extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// CheckOutputs finds out, before the work is done, whether each output can be written
// without harm to another, to one of the files in use, or to a file of another kind.
func CheckOutputs(inUse []string, outputs ...Output) error {
	for _, o := range outputs {
		if o.Path == "" {
			continue
		}
		if slices.ContainsFunc(inUse, func(other string) bool { return other != "" && store.Same(o.Path, other) }) {
			return fmt.Errorf("%s is named twice, and would be overwritten", o.Path)
		}
		if IsChannelFile(o.Path) && !o.Kind.isArray() {
			return fmt.Errorf("%s is named like a file of channels; want the name of %s", o.Path, kinds[o.Kind].name)
		}
		if err := check.First(store.Writable(o.Path), o.checkReplaces()); err != nil {
			return err
		}
		inUse = append(inUse, o.Path)
	}
	return nil
}

// checkReplaces refuses to replace a file of another kind. If a file's content says nothing, only a plot
// or a CSV file of points may replace it, since any other might replace a capture.
func (o Output) checkReplaces() error {
	if !store.Replaces(o.Path) {
		return nil
	}
	found, err := kindOf(o.Path, o.Kind)
	switch {
	case err != nil:
		return fmt.Errorf("cannot tell what would be overwritten: %w", err)
	case found == o.Kind:
		return nil
	case found != unknown:
		return fmt.Errorf("%s is %s, and would be overwritten by %s; remove it, or give another name", o.Path, kinds[found].name, kinds[o.Kind].name)
	case o.Kind == Plot: // A plot's name always gives its format.
		return nil
	case (o.Kind == StudyCSV || o.Kind == PaperCSV) && Extension(o.Path) == ".csv":
		return nil
	}
	return fmt.Errorf("%s is not %s, and would be overwritten by one; remove it, or give another name", o.Path, kinds[o.Kind].name)
}

// kindOf tells a file's kind from the start of its content. If that fits several, it prefers the likely one.
func kindOf(path string, likely Kind) (Kind, error) {
	const enough = 1 << 16
	f, err := os.Open(path)
	if err != nil {
		return unknown, err
	}
	defer func() { _ = f.Close() }() // only read from
	start, err := io.ReadAll(io.LimitReader(f, enough))
	text := check.PlainText(start)
	found := unknown
	for kind, known := range kinds {
		fits := known.start.Match(start) || known.start.Match(text)
		if fits && (found == unknown || Kind(kind) == likely) {
			found = Kind(kind)
		}
	}
	return found, err
}
