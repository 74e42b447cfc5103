/* Runs with `this` as the explorer's outer element, on each input or click inside it. */
const steps = Number(this.dataset.steps);
const sliders = Array.from(this.querySelectorAll('input'));
const moved = sliders.indexOf(event.target);
let key = event.target.dataset.key;
if (moved >= 0) {
  /* The other two weights share the rest, in the ratio that they had when this slider was taken. */
  const weights = sliders.map(slider => Number(slider.value));
  const [a, b] = [0, 1, 2].filter(i => i !== moved);
  if (this.held !== moved) {
    this.ratio = weights[a] + weights[b] > 0 ? weights[a] / (weights[a] + weights[b]) : 0.5;
  }
  weights[a] = Math.round((steps - weights[moved]) * this.ratio);
  weights[b] = steps - weights[moved] - weights[a];
  key = weights.join();
}
if (key) {
  this.held = moved;
  const patch = this.querySelector(`[data-key='${key}']`);
  key.split(',').forEach((weight, i) => {
    sliders[i].value = weight;
    sliders[i].nextElementSibling.textContent = (weight / steps).toFixed(2);
  });
  this.querySelector('.map').src = patch.dataset.src;
  this.querySelector('.accuracy').textContent = patch.textContent;
  this.querySelector('.chosen').setAttribute('points', patch.getAttribute('points'));
}
