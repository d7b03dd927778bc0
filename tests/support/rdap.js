// Reads the parts of RDAP answers that tests look at.

/** Returns the objects of a search's answer, whichever class was searched for. */
export const results = (body) => Object.entries(body).find(([name]) => name.endsWith("SearchResults"))[1];
/** Returns the URL of an object's first link with this relation, or undefined. */
export const link = (object, rel) => object?.links?.find((candidate) => candidate.rel === rel)?.href;
/** Returns the handles of the objects, sorted. */
export const handles = (objects) => objects.map((object) => object.handle).sort();
/** Returns the values of one property of an entity's contact card (jCard). For an address it returns the label. */
export const card = (entity, name) =>
  (entity.vcardArray?.[1] ?? [])
    .filter((property) => property[0] === name)
    .map((property) => property[1].label ?? property[3]);
/** Returns the object's entities that have the given role. */
export const withRole = (object, role) => (object.entities ?? []).filter((entity) => entity.roles.includes(role));
