package link

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// flatTruth is the [truth] of a flat link: the channel of one trial, over time.
type flatTruth struct {
	waveform *flat
	first    channel.Scene   // as drawn
	last     *channel.Matrix // which the data meet
	changes  rand.ChaCha8    // the stream of the steps between them

	// A disturbed link starts from the first scene, and takes a [flatPath] through its block.
	interferers channel.Scene // empty without any
	random      streams
}

// motion says where the changes of a moving channel come from.
type motion int

const (
	byPrior  motion = iota // the study's Prior
	byScene                // the Model's own scene
	byPowers               // Rayleigh fading, at the powers that the users have in the channel
)

// chooseMotion applies the rule that sim.Study gives for its Prior. It must run before the Prior has
// its default, since a Prior that was given takes precedence.
func (f *flat) chooseMotion() motion {
	_, hasScene := f.Model.(channel.SceneModel)
	holdsStill := (f.steps() == 0 || f.Lambda == 1) && f.Drift.Ageing == 0
	switch {
	case holdsStill:
		return byPrior // No changes are added, so any source serves.
	case hasScene:
		return byScene
	case f.Prior != nil || covarianceOf(f.Model) != nil:
		return byPrior
	case f.Matrices != nil && !slices.ContainsFunc(f.Matrices, f.departsFromUnitPowers):
		return byPrior // The default Prior is Rayleigh fading at just those powers.
	}
	return byPowers
}

// departsFromUnitPowers reports whether any user of a listed channel has a power other than 1.
func (f *flat) departsFromUnitPowers(h *channel.Matrix) bool {
	if f.Normalize {
		h, _ = h.Normalized() // prepareChannels has ruled out an error.
	}
	return slices.ContainsFunc(h.Powers(), differsFromOne)
}

// steps returns the number of times that the channel moves.
func (f *flat) steps() int {
	switch f.Knowledge {
	case Outdated:
		return 1
	case Tracked:
		return f.Blocks - 1
	case Perfect, Estimated:
	}
	return 0
}

func (f *flat) draw(random streams, place int) (drawn truth, err error) {
	src := random.source(forFading)
	var h *channel.Matrix
	if f.Matrices != nil {
		h = f.Matrices[place]
	} else {
		h, err = f.drawMatrix(src)
	}
	if err != nil {
		return nil, err
	}
	t := &flatTruth{waveform: f, changes: *src, random: random}
	if t.first, err = f.sceneOf(h, random); err != nil {
		return nil, err
	}
	if f.Interferers > 0 {
		if t.interferers, err = f.drawInterferers(random); err != nil {
			return nil, err
		}
	}
	err = t.replay(func(h *channel.Matrix) error {
		t.last = h
		return nil
	})
	return t, err
}

// sceneOf returns the scene of a trial's drawn channel h, scaled as the study says.
func (f *flat) sceneOf(h *channel.Matrix, random streams) (scene channel.Scene, err error) {
	if model, ok := f.Model.(channel.SceneModel); ok && f.motion == byScene {
		if scene, err = model.DrawScene(random.source(forFading), f.Antennas, f.Users); err != nil {
			return scene, err
		}
		if f.isSceneOf(scene, h) {
			return scaled(f.Config, scene)
		}
	}
	if h, err = scaled(f.Config, h); err != nil {
		return scene, err
	}
	scene = channel.Scene{H: h, Scattering: f.Prior}
	if f.motion != byPrior {
		scene.Scattering, err = channel.UserPowers(f.Antennas, h.Powers())
	}
	return scene, err
}

// scalable is a channel, or a scene.
type scalable[T any] interface {
	Normalized() (T, error)
	Weighted(powers []float64) (T, error)
}

// scaled normalizes a channel or a scene, and then weights its users, if the study says so.
func scaled[T scalable[T]](c *Config, v T) (_ T, err error) {
	if c.Normalize {
		if v, err = v.Normalized(); err != nil {
			return v, err
		}
	}
	if c.UserPowers != nil {
		return v.Weighted(c.UserPowers)
	}
	return v, nil
}

// replay visits the channel at each step of time. It draws the same steps anew
// on every call, so that memory does not grow with their number.
func (t *flatTruth) replay(visit func(*channel.Matrix) error) error {
	scene := t.first
	src := t.changes // This copies the stream.
	correlation := math.Sqrt(t.waveform.Lambda)
	for range t.waveform.steps() {
		if err := visit(scene.H); err != nil {
			return err
		}
		next, err := scene.Next(&src, correlation)
		if err != nil {
			return err
		}
		scene = next
	}
	return visit(scene.H)
}

// unitLink returns the link of a channel, for symbols of unit power.
func unitLink(h *channel.Matrix, noiseVar float64) channel.Link {
	return channel.Link{H: h, SignalVar: 1, NoiseVar: noiseVar}
}

func (t *flatTruth) response() ([]*channel.Matrix, error) { return []*channel.Matrix{t.last}, nil }

func (t *flatTruth) rms(noiseVar float64) (float64, error) {
	link := unitLink(t.last, noiseVar)
	link.Interference = t.interferers.H
	return link.RMS()
}

func (t *flatTruth) pilotRMS(noiseVar float64) (float64, error) {
	if !t.waveform.unevenPilots {
		return t.rms(noiseVar)
	}
	signal := strongestSlot(t.waveform.pilots, t.last.Powers())
	interference := floats.Sum(t.interferers.H.Powers())
	return math.Sqrt((signal + interference + noiseVar) / 2), nil
}

func (t *flatTruth) disclose(noiseVar float64, r *Receiver) (knowledge, error) {
	f := t.waveform
	if f.Knowledge == Perfect || r.Plain {
		link := unitLink(t.first.H, noiseVar)
		if !r.Unaware {
			link.Interference = t.interferers.H
		}
		return f.know(link), nil
	}
	link, err := t.first.Outdated(f.Lambda, 1, noiseVar)
	return f.know(link), err
}

func (t *flatTruth) sendPilots(src rand.Source, noiseVar float64, receive func(samples dense.Matrix) error) error {
	f := t.waveform
	slots, _ := f.pilots.Dims()
	y := make([]complex128, slots*f.Antennas)
	return t.replay(func(h *channel.Matrix) error {
		if err := t.transmitPilots(y, unitLink(h, noiseVar), src); err != nil {
			return err
		}
		return receive(realColumns(y, f.Antennas))
	})
}

// transmitPilots sets y to what arrives of the pilots, with noise from src.
func (t *flatTruth) transmitPilots(y []complex128, link channel.Link, src rand.Source) error {
	pilots := t.waveform.pilots
	x := pilots.RawCMatrix().Data
	if !t.waveform.disturbed() {
		return link.TransmitBatch(y, x, src)
	}
	// Sending silence gives the same noise as on a link that holds still. The path then adds the signal.
	silence := make([]complex128, len(x))
	if err := link.TransmitBatch(y, silence, src); err != nil {
		return err
	}
	path, err := t.startPath()
	if err != nil {
		return err
	}
	return path.sendAll(y, realform.Rows(pilots))
}

func (t *flatTruth) slotLength() float64 { return 1 }
