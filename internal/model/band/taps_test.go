package band

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
)

func TestWhichTapsMatter(t *testing.T) {
	// Each profile has 1000 taps, of which so many fall from 1 to a half, and the rest are a floor.
	for _, c := range []struct {
		paths             int
		floor             float64
		tones, room, want int
	}{
		{paths: 100, floor: 1e-4, tones: 1000, room: 256, want: 100},
		{paths: 100, floor: 1e-2, tones: 1000, room: 256, want: 100},  // noise
		{paths: 100, floor: 1e-4, tones: 1001, room: 256, want: 1000}, // not a response
		{paths: 10, floor: 1e-4, tones: 1000, room: 256, want: 64},
		{paths: 10, floor: 1e-4, tones: 1000, room: 32, want: 32},
		{paths: 270, floor: 1e-6, tones: 1000, room: 256, want: 256},
		{paths: 400, floor: 1e-6, tones: 1000, room: 256, want: 400}, // too many to give up
	} {
		profile := slices.Concat(floats.Span(make([]float64, c.paths), 1, 0.5), floats.Span(make([]float64, 1000-c.paths), c.floor, 0.9*c.floor))
		kept, lost := TapsThatMatter(profile, c.tones, c.room)
		require.Equal(t, c.want, floats.Count(func(power float64) bool { return power > 0 }, kept), c)
		require.Equal(t, profile[:c.want], kept[:c.want])
		require.InDelta(t, floats.Sum(profile[c.want:]), lost, 1e-12)
	}
}
