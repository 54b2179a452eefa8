package band

import (
	"slices"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// fewLags is the most lags whose DFT is taken as a direct sum, and not by the fast transform. It is a
// round value. The two ways differ in time and memory, and agree to rounding.
const fewLags = 32

// Layout is the tones and the length of a link, without any of its values.
type Layout struct {
	Tones int
	Used  []int // listed in full
	Taps  int
}

// Used returns a list of the used tones, given one in which nil stands for all tones.
func Used(tones int, used []int) []int {
	if used != nil {
		return slices.Clone(used)
	}
	var all []int
	for tone := range tones {
		all = append(all, tone)
	}
	return all
}

// Frequency returns a tone's distance from tone 0, in tones. The upper half of the tones have negative frequencies.
func Frequency(tone, tones int) int {
	if 2*tone >= tones {
		return tone - tones
	}
	return tone
}

// countLags returns the number of lags that are stored. If every tone is used, the samples are
// correlated only at lags shorter than the channel. Otherwise they are correlated at all lags.
func (l Layout) countLags() int {
	withinChannel := 2*l.Taps - 1
	if len(l.Used) == l.Tones && withinChannel <= fewLags && withinChannel < l.Tones {
		return withinChannel
	}
	return l.Tones
}

// StatisticsSize returns about how many values [Model.Observe] holds.
func (l Layout) StatisticsSize(samples, streams, outputs int) int {
	gains := dense.Size(samples+outputs, len(l.Used)*streams)
	lags := samples * dense.Size(samples, l.countLags())
	toneCovariances := l.Tones * samples * samples
	return gains + lags + toneCovariances
}

// FiltersSize returns about how many values [Outputs.LMMSE] holds, with its statistics.
func (l Layout) FiltersSize(samples, streams, outputs int) int {
	filters := len(l.Pairs()) * dense.Size(outputs+streams, 2*outputs)
	system := dense.Size(2*outputs, 2*outputs) // of the pair in hand
	return l.StatisticsSize(samples, streams, outputs) + filters + system
}

// Pair is a tone k and its mirror image -k, which share one real system of equations. Its
// unknowns are √2 times the real and imaginary parts of the outputs' DFT at Tone. If
// the tone is its own image, that DFT is real, and they are the DFT itself.
type Pair struct {
	Tone    int      // from 0 to N/2
	Parts   int      // 2 for a real and an imaginary part, or 1 if the tone is its own image
	Members []Member // the used tones of the two
}

// Member is a tone of a pair.
type Member struct {
	Place int     // in Used
	sign  float64 // 1 for the pair's Tone, and -1 for its image
}

// Pairs returns the pairs that have a used tone.
func (l Layout) Pairs() (pairs []Pair) {
	members := make([][]Member, l.Tones/2+1)
	for i, k := range l.Used {
		if 2*k <= l.Tones {
			members[k] = append(members[k], Member{Place: i, sign: 1})
		} else {
			image := l.Tones - k
			members[image] = append(members[image], Member{Place: i, sign: -1})
		}
	}
	for k, list := range members {
		if list == nil {
			continue
		}
		parts := 2
		if k == 0 || 2*k == l.Tones {
			parts = 1
		}
		pairs = append(pairs, Pair{Tone: k, Parts: parts, Members: list})
	}
	return pairs
}
