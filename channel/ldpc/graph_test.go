package ldpc

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

func TestSyndromesAreZeroAtEveryLiftingSize(t *testing.T) {
	rng, sizes := Rand(1), 0
	for z := 1; z <= maxLifting; z++ {
		if liftingSet(z) < 0 {
			continue
		}
		sizes++
		for _, b := range []*baseGraph{&base1, &base2} {
			k := b.messageCols*z - rng.IntN(z)
			c := newCode(b, z, k, b.cols*z, options{20, 1})
			bits := make([]byte, k)
			w := new(word)
			for i := range bits {
				bits[i] = byte(rng.IntN(2))
			}
			c.encode(w, bits)
			syndrome := make([]byte, (b.cols-b.messageCols)*z)
			for _, entry := range b.entries() {
				for i := range z {
					syndrome[entry[0]*z+i] ^= w[entry[1]*z+(i+entry[2+liftingSet(z)])%z]
				}
			}
			require.Equal(t, make([]byte, len(syndrome)), syndrome, "base graph %d, size %d", b.number, z)

			llr, got := make([]float64, len(c.places)), make([]byte, k)
			for i, place := range c.places {
				llr[i] = 8*(0.5-float64(w[place])) + 2*rng.NormFloat64()
			}
			require.True(t, Must(c.Decode(got, llr)))
			require.Equal(t, bits, got)
		}
	}
	require.Equal(t, []int{51, 316, 197}, []int{sizes, len(base1.entries()), len(base2.entries())})
}

// The literal decoder keeps LLRs, and takes the checks one by one by the tanh rule.
func TestSoftOutputIsThatOfTheTanhRule(t *testing.T) {
	for _, size := range [][2]int{{40, 90}, {300, 400}, {100, 700}} {
		c, rng := Must(New(size[0], size[1], WithIterations(3))), Rand(2)
		llr, total := make([]float64, size[1]), make([]float64, c.cols()*c.z)
		for i, place := range c.places {
			llr[i] = 2 * rng.NormFloat64()
			total[place] += llr[i]
		}
		for filler := c.k; filler < c.base.messageCols*c.z; filler++ {
			total[filler] = 20
		}
		messages := map[[3]int]float64{}
		for range 3 {
			for r, row := range c.rows {
				for i := range c.z {
					bit := func(e edge) *float64 { return &total[e.col*c.z+(i+e.shift)%c.z] }
					product := make([]float64, len(row))
					for j, e := range row {
						*bit(e) -= messages[[3]int{r, i, j}]
						product[j] = maxBias * maxBias
					}
					for j, e := range row {
						for other := range row {
							if other != j {
								product[other] *= math.Tanh(*bit(e) / 2)
							}
						}
					}
					for j, e := range row {
						messages[[3]int{r, i, j}] = 2 * math.Atanh(product[j])
						*bit(e) += messages[[3]int{r, i, j}]
					}
				}
			}
		}
		extrinsic := make([]float64, len(llr))
		require.False(t, Must(c.DecodeSoft(make([]byte, c.k), extrinsic, llr)))
		for i, place := range c.places {
			require.InDelta(t, total[place]-llr[i], extrinsic[i], 1e-8)
		}
	}
}
