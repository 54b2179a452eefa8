package band

import "github.com/onebit-mimo/onebit/internal/numeric/dense"

// fewLags is the most for which a direct sum beats the fast transform.
const fewLags = 32

// Layout is the tones and the length of a link, without any of its values.
type Layout struct {
	Tones int
	Used  []int // listed in full
	Taps  int
}

// Used returns the list of used tones, for which nil stands for all.
func Used(tones int, used []int) []int {
	list := append([]int(nil), used...)
	for k := 0; used == nil && k < tones; k++ {
		list = append(list, k)
	}
	return list
}

// Frequency returns a tone's distance from tone 0, in tones. The upper half are below it.
func Frequency(tone, tones int) int {
	if 2*tone >= tones {
		return tone - tones
	}
	return tone
}

// countLags returns the number of lags at which the samples are correlated.
func (l Layout) countLags() int {
	if few := 2*l.Taps - 1; len(l.Used) == l.Tones && few <= min(fewLags, l.Tones-1) {
		return few
	}
	return l.Tones
}

// StatisticsSize returns about how many values [Model.Observe] holds.
func (l Layout) StatisticsSize(samples, streams, outputs int) int {
	gains := dense.Size(samples+outputs, len(l.Used)*streams)
	lags := samples * dense.Size(samples, l.countLags())
	return gains + lags + l.Tones*samples*samples
}

// FiltersSize returns about how many values [Outputs.LMMSE] holds, with its statistics.
func (l Layout) FiltersSize(samples, streams, outputs int) int {
	filters := len(l.Pairs()) * dense.Size(outputs+streams, 2*outputs)
	return l.StatisticsSize(samples, streams, outputs) + filters + dense.Size(2*outputs, 2*outputs)
}

// Pair is a tone and its mirror image, which share one real system of equations. Its
// unknowns are √2 times the real and imaginary parts of the outputs' DFT at Tone. If
// the tone is its own image, that DFT is real, and they are the DFT itself.
type Pair struct {
	Tone, Parts int
	Members     []Member // those of the two that are used
}

// Member is a tone of a pair.
type Member struct {
	Place int     // in Used
	sign  float64 // -1 for the image
}

// Pairs returns the pairs that have a used tone.
func (l Layout) Pairs() (pairs []Pair) {
	members := make([][]Member, l.Tones/2+1)
	for i, k := range l.Used {
		if 2*k <= l.Tones {
			members[k] = append(members[k], Member{i, 1})
		} else {
			members[l.Tones-k] = append(members[l.Tones-k], Member{i, -1})
		}
	}
	for k, list := range members {
		if list != nil {
			pairs = append(pairs, Pair{k, 1 + min(2*k%l.Tones, 1), list})
		}
	}
	return pairs
}
