package link

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	. "github.com/onebit-mimo/onebit/internal/test/testkit"
	"github.com/onebit-mimo/onebit/sim/internal/part"
)

func TestADeadlineEndsAJointBlockWithinARound(t *testing.T) {
	const vectors = 8000
	l := Must(New(Config{
		Antennas: 16, Users: 4, SNR: []float64{10}, Vectors: vectors, Knowledge: Estimated,
		Receivers: []Receiver{{Name: "a", Detector: new(part.JointDetector(part.Learning{}))}},
	}))
	// The context ends about half way through the first round. A block that never looked at
	// it would leave most of this count, and end without an error.
	ctx := &Countdown{Context: t.Context()}
	ctx.Left.Store(vectors / 2)
	require.ErrorIs(t, Err(l.NewWorker()(ctx, 0, []bool{true})), context.DeadlineExceeded)
}
