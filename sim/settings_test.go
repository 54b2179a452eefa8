package sim

import (
	"bytes"
	"encoding/csv"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/internal/setting"
	"github.com/onebit-mimo/onebit/internal/test/testkit"
	"github.com/onebit-mimo/onebit/sim/internal/link"
)

// typeAt returns the type of the field of T at a path such as Board.Offset.
func typeAt[T any](t *testing.T, path string) reflect.Type {
	t.Helper()
	at := reflect.TypeFor[T]()
	for name := range strings.SplitSeq(path, ".") {
		field, found := at.FieldByName(name)
		require.True(t, found, "%v has no field %s", reflect.TypeFor[T](), path)
		at = field.Type
	}
	return at
}

func TestTheTableOfSettingsFitsTheTypes(t *testing.T) {
	var keys, names, lists []string
	for _, s := range setting.All {
		if s.Study != "" {
			assert.NotEmpty(t, s.Key, "%s would not be stored", s.Study)
			assert.Equal(t, typeAt[Study](t, s.Study), typeAt[link.Config](t, s.Study), s.Study)
		}
		if s.Study != "" && s.Grid != "" {
			assert.Equal(t, typeAt[Study](t, s.Study), typeAt[Grid](t, s.Grid).Elem(), s.Grid)
		}
		if s.Point != "" {
			kinds := []reflect.Kind{reflect.Int, reflect.Float64, reflect.Bool, reflect.String}
			assert.Contains(t, kinds, typeAt[Point](t, s.Point).Kind(), s.Point)
		}
		if s.Label != "" {
			assert.Zero(t, s.OnAxis(&Point{}), s.Label)
			assert.Contains(t, s.Phrase, "%", s.Label)
		}
		assert.False(t, s.Key != "" && slices.Contains(keys, s.Key), "the key %q is there twice", s.Key)
		assert.False(t, s.Column != "" && slices.Contains(names, s.Column), "the column %q is there twice", s.Column)
		keys = append(keys, s.Key)
		names = append(names, s.Column)
		lists = append(lists, s.Grid)
	}
	for field := range reflect.TypeFor[Grid]().Fields() {
		if field.Type.Kind() == reflect.Slice {
			assert.Contains(t, lists, field.Name, "a list of the Grid has no row")
		}
	}
}

func TestEachListReachesThePointsTheFileAndTheCSV(t *testing.T) {
	for _, s := range setting.All {
		if s.Study == "" || s.Grid == "" || s.Label == "" {
			continue
		}
		t.Run(s.Grid, func(t *testing.T) {
			study := Study{Antennas: 2, Users: 1, SNR: []float64{0}, Channels: 1, Vectors: 1, Interferers: 1, Receivers: []Receiver{{Name: "a"}}}
			list := reflect.ValueOf(&study.Grid).Elem().FieldByName(s.Grid)
			switch values := list.Addr().Interface().(type) {
			case *[]int:
				*values = []int{1, 2}
			case *[]float64:
				*values = []float64{0.125, 0.25}
			}
			path := filepath.Join(t.TempDir(), "r.json")
			require.NoError(t, testkit.Err(Run(t.Context(), study, WithFile(path))))
			stored := testkit.Must(Load(path))
			var text bytes.Buffer
			require.NoError(t, stored.WriteCSV(&text))
			rows := testkit.Must(csv.NewReader(&text).ReadAll())
			require.Len(t, rows, 3)
			for i, p := range stored.Points() {
				assert.Equal(t, list.Index(i).Interface(), s.Of(&p).Interface())
				assert.Equal(t, s.Listed(&study.Grid)[i], rows[1+i][slices.Index(rows[0], s.Column)])
			}
		})
	}
}
