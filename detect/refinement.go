package detect

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/model/batch"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/learn"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// Up to moderatePower, the first data slots go lanes.Most at a time, which fills whole groups at any width.
// Above it, that many slots would all sharpen the pilots' estimate in the same way, so the first slot goes alone.
// With a first stretch of 16, 64-QAM had a tenth more errors at a power of some 10⁴, and none more at 10³.
const moderatePower = 2e3

// refinement is the work of a [Joint] on one block.
//
// A receiver that learns a still channel alone takes the pilots' estimate for its prior, and its
// schedule has only the data slots. An adaptive one has the pilots as slots too, since they pass
// through the same board and drift as the data do.
type refinement struct {
	*Joint
	learning
	senders   ep.Senders
	amplitude float64 // of a stream
	firstData int     // the number of the first data slot in the schedule
	slots     *slotGroups

	pilotLink channel.Link // the pilots' estimate, unless the receiver is adaptive
	belief    *ep.Channel

	width               lanes.Width
	cavity              ep.Cavity
	solver, pilotSolver *ep.Solver
}

// newRefinement returns the beliefs before any slot, in memory from s. It needs a call of release.
func (j *Joint) newRefinement(s *dense.Scratch, pilotOutputs []float64, data *batch.Block) (*refinement, error) {
	varI, _ := j.frame.Scheme.Variances(j.signalVar)
	r := &refinement{
		Joint: j,
		senders: ep.Senders{
			Users:       j.frame.Users,
			Interferers: j.interferers,
			Axes:        j.frame.Scheme.Axes,
			Turning:     j.turning(),
		},
		amplitude: math.Sqrt(varI),
	}
	prior, err := r.channelPrior(pilotOutputs)
	if err != nil {
		return nil, err
	}
	r.belief = ep.NewChannel(s, prior, r.senders)

	// Unlike EP's, these lanes may hold float32 under priors. In turbo passes at 16x4 with 16-QAM, float64 made the same errors.
	r.width = j.net.Width(r.belief.Workload())
	if j.adaptive() {
		r.startAdaptive(s, data.Vectors)
	} else {
		schedule := learn.Still(data.Vectors, r.firstStretch())
		r.learning = learning{options: &j.jointOptions, schedule: schedule, channel: r.belief}
		if data.Vectors == 1 {
			r.width = lanes.One
		}
	}
	r.slots = r.newGroups(s, pilotOutputs, data)
	r.cavity = r.belief.NewCavity(s, r.width)
	r.solver = j.net.Borrow(r.width)
	return r, nil
}

// channelPrior returns what is known of the channel before the slots of the schedule.
func (r *refinement) channelPrior(pilotOutputs []float64) (ep.ChannelPrior, error) {
	prior := ep.ChannelPrior{Amplitude: r.amplitude, NoiseStd: math.Sqrt(r.training.noiseVar) / math.Sqrt2}
	if r.adaptive() {
		antennas, users := r.training.prior.Size()
		prior.H = mat.NewCDense(antennas, users, nil)
		prior.Uncertainty = r.training.prior
		return prior, nil
	}
	link, err := r.training.estimator.Estimate(pilotOutputs, r.signalVar)
	if err != nil {
		return prior, err
	}
	r.pilotLink = link
	prior.H = link.H.Complex()
	prior.Uncertainty = (*realform.Covariance)(link.Uncertainty)
	return prior, nil
}

// firstStretch returns the most data slots that may follow the pilots at once.
func (r *refinement) firstStretch() int {
	if r.belief.Power > moderatePower {
		return 1
	}
	return lanes.Most
}

// startAdaptive sets the schedule and the further beliefs of an adaptive receiver.
func (r *refinement) startAdaptive(s *dense.Scratch, vectors int) {
	drift := r.drift
	pilotNet := r.training.net
	r.firstData = r.pilotSlots
	block := learn.Block{
		Pilots:      r.pilotSlots,
		Data:        vectors,
		LeastPilots: r.frame.Users,
		FirstData:   r.firstStretch(),
		Stretch:     learn.EraLength(drift.Ageing, lanes.Most),
		Levels:      len(r.frame.Scheme.Levels),
	}
	r.learning = r.newLearning(block, r.frame.Users, r.belief, r.net, pilotNet)
	r.width = min(r.width, pilotNet.Width(r.belief.Workload()))
	r.pilotSolver = pilotNet.Borrow(r.width)

	if drift.Ageing > 0 {
		lengths := make([]int, len(r.schedule.Stretches))
		for i, stretch := range r.schedule.Stretches {
			lengths[i] = stretch.Len()
		}
		r.belief.Age(s, drift.Ageing, lengths)
	}
}

func (r *refinement) release() {
	r.slots.release()
	r.solver.Release()
	if r.pilotSolver != nil {
		r.pilotSolver.Release()
	}
}

// solverOf returns the solver for a group's network.
func (r *refinement) solverOf(group *slotGroup) *ep.Solver {
	if group.pilots {
		return r.pilotSolver
	}
	return r.solver
}
