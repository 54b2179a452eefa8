package cli

import (
	"flag"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestTheHelpWrapsAnOptionUnderItsOwnMeaning(t *testing.T) {
	f := NewFlags("")
	One(f, "size", "small", "`name` of the size", new(int), []Option[int]{
		{Name: "small"},
		{Name: "large", Means: strings.Repeat("very ", 12) + "large"},
	})
	var help strings.Builder
	require.ErrorIs(t, f.Parse([]string{"-h"}, &help), flag.ErrHelp)
	require.Equal(t, []string{
		"  -size NAME               name of the size (default small)",
		"                             small",
		"                             large         very very very very very very very very very very very",
		"                                           very large",
		"",
	}, strings.Split(help.String(), "\n"))
}
