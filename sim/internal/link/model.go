package link

import (
	"fmt"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/sim/internal/part"
)

// This file has what both waveforms need of a channel model and of a prior.

// sized is a channel, a covariance or a link.
type sized interface{ Dims() (antennas, users int) }

// fits requires the study's antennas and users.
func (c *Config) fits(v sized) error {
	if antennas, users := v.Dims(); antennas != c.Antennas || users != c.Users {
		return check.Shape("it is for %dx%d, want the study's %dx%d", antennas, users, c.Antennas, c.Users)
	}
	return nil
}

// prepareModel fills in the default model, and checks the model as far as it can without a draw.
func (c *Config) prepareModel() error {
	if c.Model == nil {
		c.Model = channel.Rayleigh{}
	}
	if err := check.Present("Model", c.Model); err != nil {
		return err
	}
	if model, ok := part.As[interface{ Validate() error }](c.Model); ok {
		if err := model.Validate(); err != nil {
			return err
		}
	}
	covariance, ok := bareCovariance(c.Model)
	if !ok {
		return nil
	}
	if err := c.fits(covariance); err != nil {
		return fmt.Errorf("the Model: %w", err)
	}
	if c.Normalize {
		return check.Positive("the power of a Model to Normalize", meanPower(covariance))
	}
	return nil
}

// preparePrior fills in the default Prior, and weights it by the users' powers.
func (c *Config) preparePrior() (err error) {
	if c.Prior == nil {
		c.Prior, err = c.defaultPrior()
	}
	if err == nil {
		err = c.fits(c.Prior)
	}
	if err == nil && c.UserPowers != nil {
		c.Prior, err = c.Prior.Weighted(c.UserPowers)
	}
	if err != nil {
		return check.Text("the %s: %w", check.Name("Prior"), err)
	}
	return nil
}

// defaultPrior returns the covariance of a Gaussian model, or else the covariance of Rayleigh
// fading. Under Normalize, it has a mean power of 1.
func (c *Config) defaultPrior() (*channel.Covariance, error) {
	covariance := covarianceOf(c.Model)
	if covariance == nil {
		return channel.IID(c.Antennas, c.Users)
	}
	prior, err := covariance(c.Antennas, c.Users)
	if err != nil {
		return nil, err
	}
	if err := c.fits(prior); err != nil {
		return nil, err
	}
	r := (*realform.Covariance)(prior)
	if !c.Normalize || r.Trace() == 0 {
		return prior, nil
	}
	factor := float64(c.Antennas*c.Users) / r.Trace()
	return (*channel.Covariance)(r.Scaled(factor)), nil
}

// drawMatrix returns a channel of the model.
func (c *Config) drawMatrix(src rand.Source) (*channel.Matrix, error) {
	h, err := c.Model.Draw(src, c.Antennas, c.Users)
	if err != nil {
		return nil, err
	}
	if err := c.fits(h); err != nil {
		return nil, fmt.Errorf("the channel that the Model drew: %w", err)
	}
	return h, nil
}

// isSceneOf reports whether a scene belongs to the channel h. A type that embeds a model may
// have a Draw of its own, and the scene that it inherits is then another channel's.
func (c *Config) isSceneOf(scene channel.Scene, h *channel.Matrix) bool {
	return c.fits(scene.H) == nil && mat.CEqual(scene.H.Complex(), h.Complex())
}

// takeUsers cuts a listed matrix down to the study's users, if the list is allowed to have more.
func (c *Config) takeUsers(h *channel.Matrix) (*channel.Matrix, error) {
	if !c.FirstUsers {
		return h, nil
	}
	return h.FirstUsers(c.Users)
}

// zeros returns a channel of zeros, which is the mean of what a receiver knows before any pilots.
func (c *Config) zeros() (*channel.Matrix, error) {
	return channel.New(mat.NewCDense(c.Antennas, c.Users, nil))
}

// needsPrior reports whether a receiver estimates by the Prior, or the channel may move by it.
func (c *Config) needsPrior() bool { return c.Knowledge != Perfect || c.Drift.Ageing > 0 }

// entries returns a copy of a channel's entries, row by row.
func entries(h *channel.Matrix) []complex128 { return h.Complex().RawCMatrix().Data }
