// Labs in the static book. Python drew every setting; this only shows the one that is chosen.
async function unpack(packed) {
  const bytes = Uint8Array.from(atob(packed), (c) => c.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

async function startLab(lab) {
  const sliders = [...lab.querySelectorAll("input")];
  const frames = await unpack(lab.dataset.frames);
  const show = () => {
    let position = 0;
    for (const slider of sliders) {
      const texts = JSON.parse(slider.dataset.texts);
      const text = texts[slider.valueAsNumber];
      slider.setAttribute("aria-valuetext", text);
      slider.nextElementSibling.textContent = text;
      position = position * texts.length + slider.valueAsNumber;
    }
    const [layer, readout] = frames[position];
    lab.querySelector(".mt-layer").innerHTML = layer;
    lab.querySelector(".mt-readout").textContent = readout;
  };
  lab.addEventListener("input", show);
  show();
  lab.dataset.ready = "true";
}

document.addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll(".mt-lab").forEach(startLab);
});
