package main

import (
	"cmp"

	"github.com/onebit-mimo/onebit/internal/check"
)

// words returns the flag that sets each argument which the library's errors name or blame.
func (c *config) words() check.Words {
	words := check.Words{
		"ADCBits":             "-bits",
		"Blocks":              "-blocks",
		"Channels":            "-channels",
		"CodeRate":            "-code-rate",
		"Design":              "-comparators",
		"Detector":            "-detectors",
		"Estimator":           "-estimators",
		"Exponent":            "-exponent",
		"Knowledge":           "-knowledge",
		"Lambda":              "-lambda",
		"Metric":              "-metric",
		"MinDistance":         "-min-distance",
		"Normalize":           "-normalize",
		"Passes":              "-passes",
		"Plain":               "-plain",
		"Radius":              "-radius",
		"Receivers":           "-receivers",
		"Stop.Errors":         "-errors",
		"Stop.Floor":          "-target",
		"Stop.Width":          "-width",
		"Tones":               "-tones",
		"TurboPasses":         "-turbo",
		"Unaware":             "-unaware",
		"UserPowers":          "-user-powers",
		"Vectors":             "-vectors",
		"the Rician factor K": "-rician-k",

		// No flag takes these as an error prints them.
		"Carrier":      "carrier",
		"DelaySpreads": "delay spread",
		"Prior":        "estimators' prior",
		"Profiles":     "profile",
		"k":            "a message's length in bits",
	}
	for s, flag := range c.flagOf {
		if name := cmp.Or(s.Grid, s.Study); name != "" && s.Unit == nil {
			words[check.Name(name)] = "-" + flag
		}
	}
	return words
}
