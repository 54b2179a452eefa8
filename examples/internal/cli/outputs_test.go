package cli

import (
	"encoding/binary"
	"fmt"
	"os"
	"testing"

	"github.com/stretchr/testify/require"
)

// npyStart returns a .npy file up to its data, which starts at the given place. The dictionary ends with the given text.
func npyStart(dataStart int, dtype, shape, ending string) string {
	dictionary := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s)%s", dtype, shape, ending)
	start := binary.LittleEndian.AppendUint16([]byte("\x93NUMPY\x01\x00"), uint16(dataStart-10))
	return fmt.Sprintf("%s%-*s\n", start, dataStart-11, dictionary)
}

func matStart(text string) string { return fmt.Sprintf("%-116s", "MATLAB 5.0 MAT-file, "+text) }

func TestNoOutputReplacesAFileOfAnotherKind(t *testing.T) {
	const longShape = "1000000, 1000000, 1000000, 1000000, 1"
	cases := map[string]struct {
		content string
		kind    Kind
	}{
		"a study":                       {"metric,antennas,users,receiver,comparators,snr_db,value,std_err\nber,1,1\n", StudyCSV},
		"a study from a spreadsheet":    {"\ufeff\"metric\",\"antennas\"\r\n", StudyCSV},
		"the paper's points":            {"figure,metric,antennas\n", PaperCSV},
		"a network":                     {"# my board\nonebit-network 1\nantennas 4\n", Network},
		"a network as JSON":             {`{"format":"onebit-network","version":1}`, Network},
		"PNG":                           {"\x89PNG\r\n\x1a\n", Plot},
		"SVG":                           {"<?xml version=\"1.0\"?>\n<svg>", Plot},
		"a report":                      {"output,plus,minus,offset\n", Report},
		"a result that is cut short":    {"{\n \"format\": \"onebit-result\",\n \"version\"", result},
		"bits":                          {npyStart(192, "|u1", "4, 100, 4, 2", ", }"), Bits},
		"LLRs":                          {npyStart(192, "<f8", "4, 100, 64, 4, 2", ", }"), LLRs},
		"an estimate":                   {npyStart(192, "<c16", "4, 16, 4", ", }"), Estimate},
		"pilots of OFDM":                {npyStart(256, "<c16", "4, 16, 4", ", }"), Pilots},
		"release 3's bits":              {npyStart(128, "|u1", "4, 100, 4, 2", "}"), Bits},
		"release 3's LLRs":              {npyStart(128, "<f8", "4, 100, 4, 2", "}"), LLRs},
		"release 3's wideband estimate": {npyStart(128, "<c16", "4, 8, 16, 4", "}"), Estimate},
		"release 3's flat pilots":       {npyStart(128, "<c16", "16, 4", "}"), Pilots},
		"bits as MAT":                   {matStart("onebit bits"), Bits},
		"LLRs as MAT":                   {matStart("onebit llr"), LLRs},
		"an estimate as MAT":            {matStart("onebit H"), Estimate},
		"pilots as MAT":                 {matStart("onebit pilots"), Pilots},
		"bits as CSV":                   {"block,vector,user,bit_0\n", Bits},
		"LLRs as CSV":                   {"block,symbol,tone,user,llr_0\n", LLRs},
		"an estimate as CSV":            {"block,antenna,user_0_re\n", Estimate},
		"pilots as CSV":                 {"slot,user_0_re\n", Pilots},
		"NumPy's bytes":                 {npyStart(128, "|u1", "4, 100, 4, 2", ", }"), channels},
		"NumPy's complex numbers":       {npyStart(128, "<c16", "16, 4", ", }"), channels},
		"NumPy's longer header":         {npyStart(192, "<c16", longShape+"0000000", ", }"), channels},
		"MATLAB's own":                  {matStart("Platform: GLNXA64"), channels},
		"HDF5":                          {"\x89HDF\r\n\x1a\n", channels},
		"a capture":                     {"time,D0,D1\n0,1,0\n", unknown},
		"a capture with no header":      {"0,1,0\n1,1,0\n", unknown},
		"XML that is no image":          {"<?xml version=\"1.0\"?>\n<settings/>", unknown},
	}
	t.Chdir(t.TempDir())
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			for _, path := range []string{"a.csv", "a.png"} {
				require.NoError(t, os.WriteFile(path, []byte(c.content), 0o600))
				for written := StudyCSV; written <= Report; written++ {
					err := CheckOutputs(nil, Output{Path: path, Kind: written})
					switch c.kind { //nolint:exhaustive // Every other known kind is refused alike.
					case written:
						require.NoError(t, err)
					case unknown:
						require.ErrorContains(t, err, path+" is not "+kinds[written].name)
					default:
						require.ErrorContains(t, err, path+" is "+kinds[c.kind].name+", and would be overwritten")
					}
				}
			}
		})
	}
}

// A flat estimate and pilots of OFDM both have three axes, and release 3 marked them alike.
func TestRelease3sArrayOfThreeAxesGivesWayOnlyToAnother(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("a.npy", []byte(npyStart(128, "<c16", "4, 16, 4", "}")), 0o600))
	for name, c := range map[string]struct {
		output   Output
		replaces bool
	}{
		"a flat estimate":     {output: Output{Kind: Estimate}, replaces: true},
		"pilots of OFDM":      {output: Output{Kind: Pilots, Wideband: true}, replaces: true},
		"a wideband estimate": {output: Output{Kind: Estimate, Wideband: true}},
		"flat pilots":         {output: Output{Kind: Pilots}},
		"LLRs":                {output: Output{Kind: LLRs}},
	} {
		c.output.Path = "a.npy"
		require.Equal(t, c.replaces, CheckOutputs(nil, c.output) == nil, name)
	}
}

func TestAnEmptyFileMayBeReplaced(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("a.csv", nil, 0o600))
	require.NoError(t, CheckOutputs(nil, Output{Path: "a.csv", Kind: StudyCSV}))
}
