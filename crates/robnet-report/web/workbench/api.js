// Calls to robnet. A message and its answer are each a line of JSON, and then the content of any files.

/** The server takes no larger message. */
const LARGEST_MESSAGE = 128 * 2 ** 20;

export class Refusal extends Error {
  /** @param {{message: string, field?: string | null, is_stale?: boolean, tables?: ReadTable[] | null}} cause */
  constructor({ message, field, is_stale, tables }) {
    super(message);
    this.field = field;
    this.isStale = is_stale ?? false;
    this.tables = tables;
  }
}

/** @type {(error: unknown) => Refusal} */
export const asRefusal = (error) => (error instanceof Refusal ? error : new Refusal({ message: String(error) }));

/** @type {(request: object, files?: Blob[]) => Promise<{answer: any, content: Blob}>} */
export async function exchange(request, files = []) {
  const body = new Blob([JSON.stringify(request), "\n", ...files]);
  if (body.size > LARGEST_MESSAGE)
    throw new Refusal({ message: "the files are above the limit of 128 MiB; name them to robnet serve instead" });
  const response = await fetch("call", { method: "POST", body }).catch(() => null);
  if (!response || response.status === 403) {
    throw new Refusal({
      message: "robnet does not answer. Run robnet serve again and open its new address; it brings back your edits.",
    });
  }
  if (response.status === 409 || response.status === 422) throw new Refusal(await response.json());
  if (!response.ok) throw new Refusal({ message: await response.text() });
  const bytes = new Uint8Array(await response.arrayBuffer());
  const end = bytes.indexOf("\n".charCodeAt(0));
  return {
    answer: JSON.parse(new TextDecoder().decode(bytes.subarray(0, end))),
    content: new Blob([bytes.subarray(end + 1)]),
  };
}

/** @type {(request: object, files?: Blob[]) => Promise<any>} */
export const call = async (request, files) => (await exchange(request, files)).answer;
