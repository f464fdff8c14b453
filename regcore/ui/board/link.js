// Loads modules from their texts, by their file names. That needs no server, no build step and no import map.
// An import takes the last part of its path, and imports must not run in a circle.

function link(sources, entry) {
  const addresses = new Map();
  const addressOf = (name) => {
    if (!addresses.has(name)) {
      const text = sources[name].replace(/^(import .* from )".*\/(.+)";$/gm, (_, start, other) => `${start}"${addressOf(other)}";`);
      const blob = new Blob([text, `//# sourceURL=regcore/${name}`], { type: "text/javascript" });
      addresses.set(name, URL.createObjectURL(blob));
    }
    return addresses.get(name);
  };
  return import(addressOf(entry));
}
