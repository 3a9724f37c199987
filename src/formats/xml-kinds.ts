import type { Notes } from "./notes.js";
import { findAll, type XmlElement } from "./xml.js";

/** Kinds of XML that describe no scenario, by their root elements. */
const OTHER_KINDS = new Map([
  ["gpx", "a GPX log, which only calibrate reads"],
  ["kml", "a KML map"],
  ["osm", "OpenStreetMap data"],
  ["html", "a web page, such as a download that failed"],
  ["svg", "an SVG drawing"],
  ["publicationdelivery", "NeTEx"],
  ["siri", "SIRI"],
  ["transxchange", "TransXChange"],
  ["landxml", "LandXML"],
  ["schema", "an XML schema"],
  ["workbook", "an Excel 2003 XML workbook; save it as .xlsx or CSV"],
  ["document", "an OpenDocument or other office file; save it as .xlsx or CSV"],
]);

/** Throws for XML of any other kind, and names that. */
export function xmlFormat(root: XmlElement, notes: Notes): "SFERA" | "railML" {
  const names = root.children.map(({ name }) => name.toLowerCase());
  if (names.includes("railml")) return "railML";
  const profiles = ["JourneyProfile", "SegmentProfile"].some((name) => findAll(root, name).length > 0);
  if (profiles || names.some((name) => name.startsWith("sfera"))) return "SFERA";
  const kind = OTHER_KINDS.get(names[0]) ?? `XML with the root element ${root.children[0]?.name}`;
  throw notes.error(`this is ${kind}; of XML, only SFERA and railML are read`);
}
