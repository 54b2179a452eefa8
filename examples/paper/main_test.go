package main

import (
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

func TestThePointsReplaceNoResult(t *testing.T) {
	result := Must(os.ReadFile("../../sim/testdata/result-v1-ber.json"))
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("a.json", result, 0o600))
	require.ErrorContains(t, reproduce(new(runner), 3, 0, "figures", "a.json"), "a.json is a result file")
	require.Equal(t, result, Must(os.ReadFile("a.json")))
}
