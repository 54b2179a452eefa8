package cases

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// At the width One, a kernel runs as Go's own compiler made it. The inputs are small whole numbers,
// so no case rounds more than once, and the other widths must give the very same numbers.
func TestEachLaneHasWhatGoComputes(t *testing.T) {
	shared := []float64{3, -1, 0.5, 8}
	cases := []struct {
		name string
		run  func(w lanes.Width, z, x, y vector)
	}{
		{"sums, differences and products", arithmetic},
		{"a quotient", quotient},
		{"a root and signs", root},
		{"products fused into sums", fused},
		{"min and max", clamp},
		{"assignments with an operator", updates},
		{"swaps", swaps},
		{"an index that its own statement changes", indexBeforeAssignment},
		{"ifs on floats", masks},
		{"ifs on integers", branches},
		{"loops, some of no turns", loops},
		{"arithmetic on integers", integers},
		{"parts of slices", subslices},
		{"the bits of floats", bits},
		{"functions, methods and records", inlined},
		{"the fields of a struct", func(w lanes.Width, z, x, _ vector) {
			links := []link{{from: 4, to: -1}, {from: 0, to: 3}, {from: 2, to: 3}, {from: 1, to: 1}}
			other := scales{gains: [3]float64{9, 10, 11}}
			fields := table{width: w, count: 3, links: links, shared: shared, other: &other, own: x}
			fields.gains = [3]float64{2, -3, 0.25}
			fields.fields(w, z)
		}},
		{"arguments that all lanes share", func(w lanes.Width, z, _, _ vector) {
			arguments(w, z, 1, -1.5, shared, []int32{0, 3, 0, 2})
		}},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			for _, w := range []lanes.Width{lanes.Widest, lanes.Compact} {
				for _, n := range []int{5, 8} {
					compare(t, w, n, c.run)
				}
			}
		})
	}
}

// compare runs a kernel on three Vectors of n elements. They lie in one, with an element after each that must not change.
func compare(t *testing.T, w lanes.Width, n int, kernel func(w lanes.Width, z, x, y vector)) {
	run := func(w lanes.Width, all vector) {
		kernel(w, w.Part(all, 0, n), w.Part(all, n+1, n), w.Part(all, 2*n+2, n))
	}
	rng := rand.New(rand.NewPCG(1, uint64(n)))
	together := w.Vector(nil, 3*n+3)
	alone := make([]vector, w)
	for lane := range alone {
		for range 3*n + 3 {
			alone[lane] = append(alone[lane], float64(rng.IntN(15)-7))
		}
		w.Put(together, lane, alone[lane])
	}
	run(w, together)
	for lane, want := range alone {
		run(lanes.One, want)
		if w > lanes.Widest {
			for i := range want {
				want[i] = float64(float32(want[i]))
			}
		}
		got := make(vector, len(want))
		w.Get(got, together, lane)
		if !slices.Equal(got, want) {
			t.Fatalf("lane %d of %d has\n%v, want\n%v", lane, w, got, want)
		}
	}
}
