package repo

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const module = "github.com/onebit-mimo/onebit/"

// goTool runs the go command at the top of the project, and returns what it prints.
func goTool(t *testing.T, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "go", args...)
	var stderr strings.Builder
	cmd.Dir, cmd.Stderr = "../../..", &stderr
	out, err := cmd.Output()
	require.NoError(t, err, "go %v: %s", args, &stderr)
	return string(out)
}

func TestPackagesImportOnlyFromLayersBelow(t *testing.T) {
	layers := [][]string{{"internal"}, {"channel"}, {"bussgang"}, {"power"}, {"comparator"}, {"estimate"}, {"detect"}, {"rate"}, {"sim"}, {"examples"}}
	top := func(path string) string { return strings.Split(strings.TrimPrefix(path, module), "/")[0] }
	layer := func(path string) int {
		return slices.IndexFunc(layers, func(names []string) bool { return slices.Contains(names, top(path)) })
	}
	for line := range strings.Lines(goTool(t, "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...")) {
		paths := strings.Fields(line)
		require.GreaterOrEqual(t, layer(paths[0]), 0, paths[0])
		for _, imported := range paths[1:] {
			if strings.HasPrefix(imported, module) && top(imported) != top(paths[0]) {
				require.Less(t, layer(imported), layer(paths[0]), "%s imports %s", paths[0], imported)
			}
		}
	}
}

func TestTheModelPackagesLinkOnlyGonumAndSys(t *testing.T) {
	out := goTool(t, "list", "-deps", "-f", "{{with .Module}}{{.Path}}{{end}}",
		"./channel/...", "./bussgang", "./power", "./comparator", "./estimate", "./detect", "./rate")
	require.Subset(t, []string{strings.TrimSuffix(module, "/"), "gonum.org/v1/gonum", "golang.org/x/sys"}, strings.Fields(out))
}

func TestTheThreeJobsOfTheSimulatorStayApart(t *testing.T) {
	imports := func(dir string) []string {
		return strings.Fields(strings.ReplaceAll(goTool(t, "list", "-deps", "./sim/internal/"+dir), module, ""))
	}
	for _, radio := range []string{"channel", "comparator", "sim/internal/link"} {
		require.NotContains(t, imports("ledger"), radio)
		require.NotContains(t, imports("schedule"), radio)
	}
	for _, other := range []string{"internal/store", "sim/internal/ledger", "sim/internal/schedule"} {
		require.NotContains(t, imports("link"), other)
	}
}
