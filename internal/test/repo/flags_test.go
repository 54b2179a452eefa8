package repo

import (
	"go/ast"
	"go/parser"
	"go/token"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// flagName matches a word that starts with a dash, as -axes does.
var flagName = regexp.MustCompile(`(^|[\s("'])--?[a-z][a-z-]+`)

// A library's error gives its argument as a check.Name, and each command words that in its own flags.
func TestNoLibraryPackageNamesAFlag(t *testing.T) {
	const eachFile = `{{range .GoFiles}}{{$.ImportPath}} {{$.Dir}}/{{.}}{{"\n"}}{{end}}`
	files := token.NewFileSet()
	literals := 0
	for line := range strings.Lines(goTool(t, "list", "-f", eachFile, "./...")) {
		pkg, path, _ := strings.Cut(strings.TrimSpace(line), " ")
		if pkg == "" || strings.HasPrefix(pkg, module+"examples/") || strings.HasPrefix(pkg, module+"internal/test/") {
			continue
		}
		for node := range ast.Preorder(Must(parser.ParseFile(files, path, nil, parser.SkipObjectResolution))) {
			if literal, ok := node.(*ast.BasicLit); ok && literal.Kind == token.STRING {
				literals++
				assert.NotRegexp(t, flagName, Must(strconv.Unquote(literal.Value)), files.Position(literal.Pos()).String())
			}
		}
	}
	require.Greater(t, literals, 1000, "the library's files were not found")
}
