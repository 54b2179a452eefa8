package cli

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/onebit-mimo/onebit/internal/check"
)

// Kind is a kind of file that a command writes or reads.
type Kind int

// The kinds of file. Those that are not exported are only recognized, and never checked as an output.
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
	estimateOrPilots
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
	Plot:     {"a plot", regexp.MustCompile(`^(.PNG|%PDF|%!PS|(?s:<\?xml.*)?<svg)`)},
	Bits:     {"a file of bits from receive", receivedArray("bits", "|u1", `[\d, ]+`, "block,(vector,|symbol,tone,)?user,bit_0")},
	LLRs:     {"a file of LLRs from receive", receivedArray("llr", "<f8", `[\d, ]+`, "block,(vector|symbol,tone),user,llr_0")},
	Estimate: {"a channel estimate from receive", receivedArray("H", "<c16", `\d+(, \d+){3}`, "block,(tap,)?antenna,user_0_re")},
	Pilots:   {"a file of pilots from receive", receivedArray("pilots", "<c16", `\d+, \d+`, "(slot|symbol,tone),user_0_re")},
	Report:   {"a report on a board", regexp.MustCompile(`^output,plus,minus,`)},
	result:   {"a result file", regexp.MustCompile(`"format"\s*:\s*"onebit-result"`)},
	estimateOrPilots: {
		"a channel estimate of a flat link or pilots of OFDM, from receive",
		regexp.MustCompile(`(?s)^` + release3NPY("<c16", `\d+, \d+, \d+`)),
	},
	channels: {"a file of channels or other arrays", regexp.MustCompile(`^(.NUMPY|PK\x03|MATLAB|.HDF|CDF[\x01\x02\x05])`)},
}

// NPYDataStart returns where the data starts in a .npy file from receive, given the name of its variable in a MAT file.
//
// The header is NumPy's, and only its padding is longer than it need be. That marks the file as ours in a way that
// the format allows, and tells pilots from an estimate. Some readers take no header of over 256 bytes.
func NPYDataStart(variable string) int {
	if variable == "pilots" {
		return 256
	}
	return 192
}

// receivedArray matches the start of an array that receive has written as NumPy, MAT or CSV. It does
// not match an array that NumPy or MATLAB itself has written. Release 3's .npy files must have a matching shape.
func receivedArray(variable, dtype, release3Shape, csvHeader string) *regexp.Regexp {
	const beforeHeader = 10 // the bytes of the magic string, the version and the header's length
	const leastPadding = 85 // NumPy leaves at most 20 spaces for a shape to grow in, and 64 for alignment.
	opening := "{'descr': '" + dtype + "', "
	between := NPYDataStart(variable) - beforeHeader - len(opening) - leastPadding - len("\n")
	npy := fmt.Sprintf(`.NUMPY.{4}%s[^\n]{%d} {%d}\n`, regexp.QuoteMeta(opening), between, leastPadding)
	mat := `MATLAB 5.0 MAT-file, onebit ` + variable + ` `
	return regexp.MustCompile(`(?s)^(` + npy + `|` + release3NPY(dtype, release3Shape) + `|` + mat + `|` + csvHeader + `)`)
}

// release3NPY returns the pattern of a .npy header from release 3, whose mark is that it lacks NumPy's last comma.
func release3NPY(dtype, shape string) string {
	return `.NUMPY.{4}\{'descr': '` + regexp.QuoteMeta(dtype) + `', 'fortran_order': False, 'shape': \(` + shape + `\)\}`
}

// Extension returns the extension of a path, in lower case.
func Extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// kindOf tells a file's kind from the start of its content. If the start fits several kinds, it returns
// the likely one if that is among them, and otherwise the first.
func kindOf(path string, likely Kind) (Kind, error) {
	start, err := readStart(path)
	if err != nil {
		return unknown, err
	}
	text := check.PlainText(start) // An editor may have saved the file in another encoding.
	fits := func(k Kind) bool { return kinds[k].start.Match(start) || kinds[k].start.Match(text) }
	if fits(likely) {
		return likely, nil
	}
	for k := range unknown {
		if fits(k) {
			return k, nil
		}
	}
	return unknown, nil
}

// readStart returns the first 64 KiB of a file, which leaves room for comments above a network's first line.
func readStart(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }() // Nothing was written, so nothing can be lost.
	return io.ReadAll(io.LimitReader(f, 64<<10))
}
