package hsi_test

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"gohsi/hsi"
)

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-12 }

func TestScoreByHand(t *testing.T) {
	truth := must(hsi.NewLabels(2, 4, []int{1, 1, 1, 1, 5, 5, 5, 0}))
	labels := must(hsi.NewLabels(2, 4, []int{1, 1, 1, 5, 5, 9, 0, 7}))
	notices := ""
	r := must(hsi.Score(labels, truth, heard(&notices)))
	chance := (4*3 + 3*2) / 49.0
	if !near(r.OA, 4/7.0) || !near(r.AA, (0.75+1/3.0)/2) || !near(r.Kappa, (4/7.0-chance)/(1-chance)) || r.Pixels != 7 || r.Unclassified != 1 {
		t.Errorf("got %v", r)
	}
	if !reflect.DeepEqual(r.Classes, []int{1, 5, 9}) || !reflect.DeepEqual(r.Confusion, [][]int{{3, 1, 0}, {0, 1, 1}, {0, 0, 0}}) {
		t.Errorf("classes %v, confusion %v", r.Classes, r.Confusion)
	}
	if five, nine := r.PerClass[1], r.PerClass[2]; !near(five.Precision, 0.5) || !near(five.F1, 0.4) || !math.IsNaN(nine.Accuracy) {
		t.Errorf("per class: %+v", r.PerClass)
	}
	if !strings.Contains(notices, "leaves 1 of the 7 scored pixels at class 0") {
		t.Errorf("notices: %q", notices)
	}
}

func TestScoringTrainingPixelsIsNoticed(t *testing.T) {
	scene := smallScene()
	split := must(hsi.SplitPerClass(scene.Truth, 3))
	result := must(hsi.Classify(scene.Cube, split.Train))
	fair, unfair := "", ""
	must(hsi.Score(result.Labels, split.Test, heard(&fair)))
	must(hsi.Score(result.Labels, scene.Truth, heard(&unfair)))
	if fair != "" || !strings.Contains(unfair, "were given for training") {
		t.Errorf("against the test pixels: %q; against all: %q", fair, unfair)
	}
}

func TestMcNemar(t *testing.T) {
	// Only the first is right at 9 pixels, only the second at 2; both or neither at 8.
	truth := strip(1, 19, 0, 3)
	test := must(hsi.McNemar(strip(1, 9, 2, 2, 1, 4, 2, 4, 1, 3), strip(2, 9, 1, 2, 1, 4, 3, 4, 2, 3), truth))
	if test.OnlyFirst != 9 || test.OnlySecond != 2 || !near(test.Z, 7/math.Sqrt(11)) || !near(test.P, 2*(1+11+55)/2048.0) {
		t.Errorf("got %+v", *test)
	}
	if same := must(hsi.McNemar(truth, truth, truth)); same.P != 1 || same.Z != 0 {
		t.Errorf("a map against itself: %+v", *same)
	}
}
