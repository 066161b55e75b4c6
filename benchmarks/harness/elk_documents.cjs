// Lays ELK JSON files out with elkjs and its defaults: node elk_documents.cjs FILE...
// Prints one finished document a line.

const fs = require("node:fs");
const ELK = require("elkjs/lib/elk.bundled.js");

(async () => {
  const engine = new ELK();
  for (const file of process.argv.slice(2)) {
    console.log(JSON.stringify(await engine.layout(JSON.parse(fs.readFileSync(file, "utf8")))));
  }
})();
