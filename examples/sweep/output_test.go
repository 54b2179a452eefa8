package main

import (
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

func TestAnOutputThatWouldFailIsRefusedBeforeTheRun(t *testing.T) {
	const capture = "time,D0,D1\n0,1,0\n"
	const cramped = "-plot a.png -size 1.5x1.5 -per-user "
	cases := map[string]struct{ flags, says string }{
		"a CSV over a capture":             {"-csv capture.csv", "capture.csv is not a CSV file of a study"},
		"a plot over a capture":            {"-plot capture.svg", "capture.svg is not a plot"},
		"a result over a capture":          {"-result capture.csv", "capture.csv"},
		"a control character":              {"-plot a.svg -title a\x01", "control character"},
		"a label that EPS cannot show":     {"-plot a.eps -receivers none -labels größe", "use SVG"},
		"a legend of receivers":            {cramped + "-receivers none,random,sinr,greedy", "larger -size"},
		"a legend of lists":                {cramped + "-receivers greedy -comparators 2,4 -offset 0,0.1", "larger -size"},
		"a legend of a study that stops":   {cramped + "-errors 10", "larger -size"},
		"a legend of a coded study":        {cramped + "-code-rate 1/2 -vectors 100", "larger -size"},
		"a legend of a wideband study":     {cramped + "-tones 8 -taps 2", "larger -size"},
		"a legend of a joint receiver":     {cramped + "-receivers none,random -detectors lmmse,joint", "larger -size"},
		"a legend of a study of estimates": {"-plot a.png -size 1.5x1.5 -metric mse -slots 2,3,4", "larger -size"},
	}
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			require.NoError(t, os.WriteFile("capture.csv", []byte(capture), 0o600))
			require.NoError(t, os.WriteFile("capture.svg", []byte(capture), 0o600))
			table, err := sweep(t, "-result r.json "+c.flags)
			require.ErrorContains(t, err, c.says)
			require.Empty(t, table)
			require.Len(t, Must(os.ReadDir(".")), 2)
			require.Equal(t, capture, string(Must(os.ReadFile("capture.csv"))))
		})
	}
}

func TestTheRehearsalOfAPlotChangesNoNumber(t *testing.T) {
	t.Chdir(t.TempDir())
	const study = "-receivers greedy,sinr -comparators 2,4 -csv - "
	require.Equal(t, Must(sweep(t, study)), Must(sweep(t, study+"-plot a.svg -size 4x4")))
}
