package main

import "github.com/onebit-mimo/onebit/internal/check"

// words holds the flag that sets each argument which the library's errors name or blame. An argument
// that no single flag sets has plain words.
var words = check.Words{
	"ADCBits":        "-bits",
	"Ageing":         "-ageing",
	"Blocks":         "-blocks",
	"Channels":       "-channels",
	"CodeRate":       "-code-rate",
	"Comparators":    "-comparators",
	"Design":         "-comparators",
	"Detector":       "-detectors",
	"Estimator":      "-estimators",
	"Exponent":       "-exponent",
	"FlipRate":       "-flips",
	"InterfererGain": "-interferer-gain",
	"Interferers":    "-interferers",
	"Inverted":       "-inverted",
	"Knowledge":      "-knowledge",
	"Lambda":         "-lambda",
	"Metric":         "-metric",
	"MinDistance":    "-min-distance",
	"Noise":          "-input-noise",
	"Normalize":      "-normalize",
	"Offset":         "-offset",
	"Passes":         "-passes",
	"PhaseNoise":     "-phase-noise",
	"Plain":          "-plain",
	"Radius":         "-radius",
	"Receivers":      "-receivers",
	"Slots":          "-slots",
	"Stop.Errors":    "-errors",
	"Stop.Floor":     "-target",
	"Stop.Width":     "-width",
	"Stuck":          "-stuck",
	"Tones":          "-tones",
	"TurboPasses":    "-turbo",
	"Unaware":        "-unaware",
	"UserPowers":     "-user-powers",
	"Vectors":        "-vectors",

	"the Rician factor K": "-rician-k",
	"the Grid":            "a list",
	"Prior":               "estimators' prior",
	"k":                   "a message's length in bits",
}
