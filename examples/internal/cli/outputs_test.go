package cli

import (
	"os"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestNoOutputReplacesAFileOfAnotherKind(t *testing.T) {
	t.Chdir(t.TempDir())
	contents := map[string]Kind{
		"metric,antennas,users\nber,1,1\n":                 StudyCSV,
		"\ufeff\"metric\",\"antennas\"\r\n":                StudyCSV, // as a spreadsheet saves it again
		"figure,metric,antennas\n":                         PaperCSV,
		"# my board\nonebit-network 1\nantennas 4\n":       Network,
		`{"format":"onebit-network","version":1}`:          Network,
		"\x89PNG\r\n\x1a\n":                                Plot,
		"<?xml version=\"1.0\"?>\n<svg>":                   Plot,
		"{\n \"format\": \"onebit-result\",\n \"version\"": result, // even if it is cut short
		"\x93NUMPY\x01\x00":                                channels,
		"\x89HDF\r\n\x1a\n":                                channels,
	}
	for content, found := range contents {
		for _, path := range []string{"a.csv", "a.json", "a.png"} {
			require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
			for written := StudyCSV; written <= Plot; written++ {
				err := CheckOutputs(nil, Output{Path: path, Kind: written})
				if written == found {
					require.NoError(t, err)
				} else {
					require.ErrorContains(t, err, path+" is "+kinds[found].name, content)
				}
			}
		}
	}

	for _, path := range []string{"notes.txt", "old.csv"} {
		require.NoError(t, os.WriteFile(path, []byte("my own"), 0o600))
		require.ErrorContains(t, CheckOutputs(nil, Output{Path: path, Kind: Network}), "is not a network file")
	}
	require.ErrorContains(t, CheckOutputs(nil, Output{Path: "notes.txt", Kind: StudyCSV}), "is not a CSV file")
	require.NoError(t, CheckOutputs(nil, Output{Path: "old.csv", Kind: StudyCSV}))
	require.NoError(t, os.WriteFile("notes.txt", nil, 0o600))
	require.NoError(t, CheckOutputs(nil, Output{Path: "notes.txt", Kind: StudyCSV}))
}
