package channel_test

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/channel"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// After n slots, the correlation of an entry with its first value is the product of what
// the carrier, the phase noise and the ageing each leave of it.
func TestADriftHasTheCorrelationOfItsClosedForm(t *testing.T) {
	const slots = 10
	drift := channel.Drift{Carrier: 0.07, PhaseNoise: 0.2, Ageing: 0.03}
	rng, prior := Rand(1), Must(channel.IID(1, 2))
	var aligned, across, power, carrier Mean
	for range 20000 {
		first := Must(prior.Draw(rng, 1, 2))
		moving := Must(drift.Start(rng, channel.Scene{H: first, Scattering: prior}))
		for range slots {
			require.NoError(t, moving.Step())
		}
		step := moving.Carriers()[1]
		require.Equal(t, drift.Carrier, math.Abs(step))
		last := moving.H().Complex().At(0, 1)
		product := last * cmplx.Conj(first.Complex().At(0, 1)) * cmplx.Rect(1, -slots*step)
		aligned.Add(real(product))
		across.Add(imag(product))
		power.Add(real(last * cmplx.Conj(last)))
		carrier.Add(step)
	}
	aligned.Near(t, math.Pow(1-drift.Ageing, slots)*math.Exp(-slots*drift.PhaseNoise*drift.PhaseNoise/2))
	across.Near(t, 0)
	power.Near(t, 1)
	carrier.Near(t, 0)
}

func TestADriftingChannelStepsAfterEachVector(t *testing.T) {
	h := Must(channel.Rayleigh{}.Draw(Rand(1), 2, 1))
	moving := Must(channel.Drift{Carrier: 0.5}.Start(Rand(2), channel.Scene{H: h}))
	y := make([]complex128, 6)
	require.NoError(t, moving.TransmitBatch(y, []complex128{1, 1, 1}, 1e-30, Rand(3)))
	for i, sample := range y {
		want := h.Complex().At(i%2, 0) * cmplx.Rect(1, float64(i/2)*moving.Carriers()[0])
		require.InDelta(t, 0, cmplx.Abs(sample-want), 1e-12)
	}
}

func TestBadDrifts(t *testing.T) {
	scene := channel.Scene{H: Must(channel.Rayleigh{}.Draw(Rand(1), 2, 1))}
	Refused(t, channel.ErrValue, "Carrier is -0.1", channel.Drift{Carrier: -0.1}.Validate())
	Refused(t, channel.ErrValue, "PhaseNoise is NaN", channel.Drift{PhaseNoise: math.NaN()}.Validate())
	Refused(t, channel.ErrValue, "Ageing is 2", Err(channel.Drift{Ageing: 2}.Start(Rand(1), scene)))
	Refused(t, channel.ErrValue, "Scattering", Err(channel.Drift{Ageing: 0.1}.Start(Rand(1), scene)))
	Refused(t, channel.ErrValue, "drifting channel", new(channel.Drifting).Step())
}
