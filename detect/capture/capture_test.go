package capture

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/check"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

const slots, outputs = 7, 10

var net = Must(comparator.New(4, []comparator.Pair{{Plus: 0, Minus: 5}, {Plus: 2, Minus: 3}}))

// high is the capture of testdata/generate.py.
func high(slot, output int) bool { return (3*slot+output*output)%5 < 2 }

func want() (z []float64) {
	for i := range slots * outputs {
		z = append(z, signOf(high(i/outputs, i%outputs)))
	}
	return z
}

// fromMemory is Open for the content of a file.
func fromMemory(t testing.TB, name string, content []byte, columns ...int) (*Recording, error) {
	r := &Recording{outputs: outputs}
	reader := io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content)))
	return r, r.open(t.Context(), name, reader, net, options{columns: columns})
}

// runsOf returns some runs of a recording.
func runsOf(ctx context.Context, r *Recording, first, end, length int) (runs [][]float64, err error) {
	for run, err := range r.Runs(ctx, first, end, length) {
		if err != nil {
			return runs, err
		}
		runs = append(runs, run)
	}
	return runs, nil
}

// read returns a whole capture, and its notes.
func read(t testing.TB, name string, content []byte, columns ...int) (z []float64, notes []error, err error) {
	r, err := fromMemory(t, name, content, columns...)
	if err != nil {
		return nil, nil, err
	}
	rows := min(r.rows, 1000) // A fuzzer's array may claim millions.
	z = slices.Concat(Must(runsOf(t.Context(), r, 0, rows, 3))...)
	require.Len(t, z, rows*outputs)
	return z, r.Notes(), nil
}

func fixtures(patterns ...string) map[string][]byte {
	files := map[string][]byte{}
	for _, pattern := range patterns {
		for _, path := range Must(filepath.Glob(filepath.Join("testdata", pattern))) {
			files[path] = Must(os.ReadFile(path))
		}
	}
	return files
}

func TestEverySavedFormIsTheSameCapture(t *testing.T) {
	files := fixtures("*[^y]", "*.npy")
	require.Len(t, files, 14)
	for name, content := range files {
		z, notes, err := read(t, name, content)
		require.NoError(t, err, name)
		require.Equal(t, want(), z, name)
		require.Empty(t, notes, name)
	}
}

// typed returns the capture as text. Each line starts with the prefix, in which # stands for the slot.
func typed(prefix, low, highLevel, separator, lineEnd string) string {
	var text strings.Builder
	for slot := range slots {
		fields := slices.Repeat([]string{low}, outputs)
		for output := range fields {
			if high(slot, output) {
				fields[output] = highLevel
			}
		}
		text.WriteString(strings.ReplaceAll(prefix, "#", fmt.Sprint(slot)) + strings.Join(fields, separator) + lineEnd)
	}
	return text.String()
}

func inUTF16(order binary.ByteOrder, text string) string {
	return string(Must(binary.Append(nil, order, utf16.Encode([]rune(text)))))
}

var (
	plain       = typed("", "0", "1", ",", "\n")
	spreadsheet = "Board 7, run 2\r\n\r\nTime [µs];D0;D1;D2;D3;D4;D5;D6;D7;D8;D9\r\n" + typed("0,00#;", "0", "1", ";", "\r\n") + ";;;;\r\n\r\n"
	texts       = []string{
		plain,
		strings.TrimSpace(plain),
		"\ufeff" + plain,
		",0,1,2,3,4,5,6,7,8,9\n" + typed("#,", "False", "True", ",", "\n"),
		"sep=;\n" + typed("", "0,0", "1,0", ";", ";\n"),
		typed("", "0", "1", "\t", "\r"),
		typed("  ", "−1", "+1", "   ", "\r\n"),
		typed(`"0,#",`, `"0"`, `"1"`, ",", "\n# a remark\n"),
		typed("12:00:0# | ", "L", "H", " | ", "\n"),
		spreadsheet,
		strings.ReplaceAll(spreadsheet, "µ", "\xb5"),
		inUTF16(binary.LittleEndian, "\ufeff"+spreadsheet),
		inUTF16(binary.BigEndian, spreadsheet),
	}
)

func TestTextPassesHoweverItWasSaved(t *testing.T) {
	for _, text := range texts {
		for _, name := range []string{"a.csv", "a.dat", "a"} {
			z, _, err := read(t, name, []byte(text))
			require.NoError(t, err, text)
			require.Equal(t, want(), z, text)
		}
	}
}

func TestColumnsPickAndOrderTheOutputs(t *testing.T) {
	spare := []byte(typed("0.#,1,", "0", "1", ",", "\n"))
	_, _, err := read(t, "a.csv", spare)
	require.ErrorContains(t, err, "11 columns hold logic levels")

	z, _, err := read(t, "a.csv", spare, 2, 1, 3, 4, 5, 6, 7, 8, 9, 10)
	require.NoError(t, err)
	for slot := range slices.Chunk(z, outputs) {
		slot[0], slot[1] = slot[1], slot[0]
	}
	require.Equal(t, want(), z)
}

func TestARecordingThatWasCutKeepsItsWholeSlots(t *testing.T) {
	for name, content := range map[string][]byte{
		"a.csv": []byte(plain + "1,0,"),
		"b.csv": []byte(plain + "1,1,1,1,1,1,1,1,1,-"),
		"a.bin": append(fixtures("*.bin")["testdata/packed.bin"], 1),
	} {
		z, notes, err := read(t, name, content)
		require.NoError(t, err)
		require.Equal(t, want(), z)
		require.Len(t, notes, 1)
	}
}

func TestWhatIsNoCaptureIsRefusedWithItsCause(t *testing.T) {
	npy := func(shape string) string {
		header := "{'descr': '|b1', 'fortran_order': False, 'shape': (" + shape + "), }"
		return "\x93NUMPY\x01\x00" + string([]byte{byte(len(header)), 0}) + header
	}
	for _, c := range []struct{ name, content, says string }{
		{"a.csv", "", "empty"},
		{"a.csv", "Time,D0,D1\n", "no line has the network's 10 outputs"},
		{"a.csv", typed("", "0.02", "3.31", ",", "\n"), "0 and 1"},
		{"a.csv", "Time,0,1,2,3,4,5,6,7,8\n" + plain, "only 9 columns"},
		{"a.csv", "D0,D1,D10,D2,D3,D4,D5,D6,D7,D8\n" + plain, `"D10" comes before "D2"`},
		{"a.csv", plain + "1,0,1\n" + plain, "line 8 has only 3 fields"},
		{"a.csv", plain + "1," + plain, "line 8 has 11 fields"},
		{"a.csv", plain + "x" + plain[1:], `line 8, field 1 is "x"`},
		{"a.csv", plain + "#N/A" + plain[1:], `line 8, field 1 is "#N/A"`},
		{"a.csv", "# D0,D1,D10,D2,D3,D4,D5,D6,D7,D8\n" + plain, `"D10" comes before "D2"`},
		{"a.npy", npy("10, 10, 3"), "two of its axes"},
		{"a.csv", "2" + plain[1:], "line 1, field 1: 2 is no logic level"},
		{"a.csv", plain + "-" + plain, "both 0 and -1"},
		{"a.csv", "\xff\xfe\x00\x001\x00\x00\x00", "UTF-32"},
		{"a.csv", strings.Repeat("1,", maxLine), "limit of 1048576 bytes"},
		{"a.sal", "\x01\x02\x03\x04", ".bin"},
		{"a.csv.gz", "\x1f\x8b\x08", "unpack it"},
		{"a.npy", npy("1000000000000, 10"), "limit"},
		{"a.npy", npy("400000000, 10") + "\x01", "truncated"},
	} {
		allocated := Allocated(func() {
			_, _, err := read(t, c.name, []byte(c.content))
			require.ErrorContains(t, err, c.says)
		})
		require.Less(t, allocated, float64(16*maxLine), c.says)
	}
}

func TestBlocksFollowOneAnotherInAnyOrderOfAxes(t *testing.T) {
	for _, order := range [][3]int{{0, 1, 2}, {2, 1, 0}, {0, 2, 1}} { // of blocks, slots and outputs
		lengths := [3]int{2, 3, outputs}
		header := fmt.Sprintf("{'descr': '|b1', 'fortran_order': False, 'shape': (%d, %d, %d)}", lengths[order[0]], lengths[order[1]], lengths[order[2]])
		content := append([]byte{0x93, 'N', 'U', 'M', 'P', 'Y', 1, 0, byte(len(header)), 0}, header...)
		for i := range 6 * outputs {
			var index [3]int
			for _, axis := range slices.Backward(order[:]) {
				index[axis] = i % lengths[axis]
				i /= lengths[axis]
			}
			content = append(content, byte(signOf(high(3*index[0]+index[1], index[2]))+1)/2)
		}
		z, _, err := read(t, "a.npy", content)
		require.NoError(t, err)
		require.Equal(t, want()[:6*outputs], z, order)
	}
}

func TestTextAndPackedBitsAreNotHeldInMemory(t *testing.T) {
	for name, piece := range map[string][]byte{"a.csv": []byte(plain), "a.bin": {1, 2}} {
		content := bytes.Repeat(piece, 4<<20/len(piece))
		allocated := Allocated(func() {
			r := Must(fromMemory(t, name, content))
			Must(runsOf(t.Context(), r, r.rows-1, r.rows, 1))
		})
		require.Less(t, allocated, float64(len(content))/4, name)
	}
}

func TestRunsCutTheRowsThatAreAskedFor(t *testing.T) {
	z := want()
	rows := func(first, end int) []float64 { return want()[first*outputs : end*outputs] }
	r := Must(New(net, z))
	clear(z) // The recording has its own copy.
	for name, c := range map[string]struct {
		first, end, length int
		want               [][]float64
		kind               error
	}{
		"all in one":       {end: slots, length: 100, want: [][]float64{rows(0, slots)}},
		"a short last run": {first: 1, end: 6, length: 2, want: [][]float64{rows(1, 3), rows(3, 5), rows(5, 6)}},
		"none":             {first: 3, end: 3, length: 1},
		"past the end":     {end: slots + 1, length: 1, kind: check.ErrValue},
		"before the start": {first: -1, end: 2, length: 1, kind: check.ErrValue},
		"runs of no rows":  {end: 2, kind: check.ErrValue},
	} {
		t.Run(name, func(t *testing.T) {
			runs, err := runsOf(t.Context(), r, c.first, c.end, c.length)
			require.ErrorIs(t, err, c.kind)
			require.Equal(t, c.want, runs)
		})
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	require.ErrorIs(t, Err(runsOf(cancelled, r, 0, slots, 1)), context.Canceled)
	Refused(t, check.ErrValue, "-1 and +1", Err(New(net, z)))
	Refused(t, check.ErrShape, "multiple of the 10", Err(New(net, want()[1:])))
}

func TestOpenTakesOptionsAndNamesTheFile(t *testing.T) {
	const several = "testdata/among-others.npz"
	Refused(t, ErrFormat, several+": ", Err(Open(t.Context(), several, net, WithVariable("missing"))))
	Refused(t, check.ErrValue, "WithColumns is for a text file", Err(Open(t.Context(), several, net, WithColumns(0))))
	require.ErrorIs(t, Err(Open(t.Context(), "testdata/missing.bin", net)), os.ErrNotExist)

	path := filepath.Join(t.TempDir(), "a.csv")
	Check(os.WriteFile(path, []byte(plain), 0o600))
	r := Must(Open(t.Context(), path, net, WithVariable(""), WithColumns()))
	require.Equal(t, [][]float64{want()}, Must(runsOf(t.Context(), r, 0, slots, slots)))
	Check(os.Truncate(path, int64(len(plain)/slots)))
	Refused(t, ErrFormat, "shorter", Err(runsOf(t.Context(), r, 0, slots, slots)))
	Check(r.Close())
	require.ErrorIs(t, Err(runsOf(t.Context(), r, 0, 1, 1)), os.ErrClosed)
}

// fuzz requires that any content is refused, or gives as many slots of signs as it is said to have.
func fuzz(f *testing.F, name string, patterns ...string) {
	for _, content := range fixtures(patterns...) {
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		z, _, _ := read(t, name, content)
		require.False(t, slices.ContainsFunc(z, func(sign float64) bool { return sign*sign != 1 }))
	})
}

func FuzzText(f *testing.F) {
	for _, text := range texts {
		f.Add([]byte(text))
	}
	fuzz(f, "a.csv", "*.csv", "*.txt")
}

func FuzzPacked(f *testing.F) { fuzz(f, "a.bin", "*.bin") }
func FuzzArray(f *testing.F)  { fuzz(f, "a", "*.np?", "*.mat", "*.h5") }
