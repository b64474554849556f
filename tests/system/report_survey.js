// Measures what the browser has made of a report.
(() => {
  const all = (selector, root = document) => [...root.querySelectorAll(selector)];
  const texts = selector => all(selector).map(element => element.textContent);

  const picture = image => {
    const context = new OffscreenCanvas(96, 96).getContext("2d");
    context.drawImage(image, 0, 0, 96, 96);
    const pixels = new Uint32Array(context.getImageData(0, 0, 96, 96).data.buffer);
    const distortion = image.width / image.height * image.naturalHeight / image.naturalWidth;
    return [image.alt, {colours: new Set(pixels).size, width: image.width, distortion,
                        legend: image.nextSibling?.textContent}];
  };

  const overlap = (a, b) =>
    a.left < b.right && b.left < a.right && a.top + 3 < b.bottom && b.top + 3 < a.bottom;

  const plot = svg => {
    const frame = svg.getBoundingClientRect();
    const labels = all("text", svg).map(text => [text.textContent, text.getBoundingClientRect()]);
    const illegible = labels.filter(([text, box], i) =>
      /^-?(nan|inf)$/.test(text) || box.left < frame.left - 1 || box.right > frame.right + 1 ||
      labels.slice(0, i).some(([, other]) => overlap(box, other)));
    return {name: svg.getAttribute("aria-label"), illegible: illegible.map(([text]) => text),
            span: all("polyline", svg).at(-1).getBoundingClientRect().width / frame.width,
            dots: all("circle", svg).length};
  };

  const page = document.documentElement;
  return {
    title: document.title, heading: texts("h1")[0], sections: texts("h2"), gauges: texts("h3"),
    notices: texts(".failed"), setup: texts("dd").join("\n"), parameters: texts("pre")[0],
    pictures: Object.fromEntries(all("img").map(picture)), plots: all("svg").map(plot),
    rows: all("tr").filter(row => row.offsetHeight > 0)
                   .map(row => [...row.cells].map(cell => cell.innerText)),
    markup: [...new Set(all("*").flatMap(e => [e.localName, ...e.getAttributeNames()]))],
    overflow: page.scrollWidth - page.clientWidth,
  };
})()
