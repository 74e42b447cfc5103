package hsi_test

import (
	"strings"
	"testing"

	"gohsi/hsi"
)

func TestABlendRecordsOnlyItsOwnSettings(t *testing.T) {
	scene := smallScene()
	trials := must(hsi.Sweep(scene.Cube, scene.Truth, hsi.Runs(1), hsi.Window(7), hsi.Sigma2(5), hsi.Blend(0.5, hsi.LocalMean(1)), quiet))
	recipe := string(trials.Provenance().Settings[0])
	for _, key := range []string{"window", "scale", "alpha", "solver"} {
		if strings.Count(recipe, `"`+key+`"`) != 1 {
			t.Errorf("%s is not there once: %s", key, recipe)
		}
	}
	if !strings.Contains(trials.String(), "(1 local mean, σ² 20)") {
		t.Errorf("the blend's σ² is not shown:\n%v", trials)
	}
}
