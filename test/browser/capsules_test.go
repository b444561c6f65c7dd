//go:build browser

package browser

import "testing"

// pixels counts those of the view in which one of red (0), green and blue is well above another.
const pixels = `(() => {
  const view = document.querySelector("#view"), data = view.getContext("2d").getImageData(0, 0, view.width, view.height).data;
  let count = 0;
  for (let i = 0; i < data.length; i += 4) if (data[i + 3] > 50 && data[i + %d] > data[i + 1] + %d && data[i + %[1]d] > data[i + %[3]d] + 60) count++;
  return count;
})()`

func TestCapsulesAreDrawnOnRequestAndThePairThatHoldsIsRed(t *testing.T) {
	d := startDemo(t)
	p := openPage(d, d.link)
	p.awaitText("#clearance", "mm")
	blue := func() int { return evaluate[int](p, pixels, 2, 20, 0) }
	red := func() int { return evaluate[int](p, pixels, 0, 120, 2) }
	plainBlue, plainRed := blue(), red()
	p.click("#view-capsules")
	p.until("the capsules to be drawn", func() bool { return blue() > plainBlue+500 })

	d.run("enable", "jog joint 3 45deg/s for 5s")
	p.awaitText("#clearance-pair", "upper_arm – wrist3")
	p.awaitText("#limiter", "about to touch")
	p.until("the pair to be red", func() bool { return red() > plainRed+500 })
	p.screenshots("capsules")
}
