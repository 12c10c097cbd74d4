@tool
extends RefCounted
# Lets a web export end a request. There, closing an HTTPClient only forgets the browser's fetch,
# which goes on, and so does the sidecar.

# Catches the one fetch that follows. Once it is aborted, Godot hears no more of it: an error would
# be printed.
const SCRIPT := """
globalThis.qollapseFetches ??= {
	running: new Map(),
	catchNext(id) {
		const original = globalThis.fetch;
		const controller = new AbortController();
		const { signal } = controller;
		this.running.set(id, controller);
		this.release = () => { globalThis.fetch = original; };
		globalThis.fetch = (url, init) => original(url, { ...init, signal }).then(
			(response) => {
				const reader = response.body.getReader();
				const pull = (body) => reader.read().then(
					({ done, value }) => (done ? body.close() : body.enqueue(value)),
					(error) => (signal.aborted ? body.close() : body.error(error)),
				);
				return new Response(new ReadableStream({ pull }), response);
			},
			(error) => (signal.aborted ? new Promise(() => {}) : Promise.reject(error)),
		);
	},
	abort(id) {
		this.running.get(id)?.abort();
		this.running.delete(id);
	},
};
"""


# `request` must start exactly one fetch.
static func start(id: int, request: Callable) -> void:
	JavaScriptBridge.eval(SCRIPT + "qollapseFetches.catchNext('%d');" % id, true)
	request.call()
	JavaScriptBridge.eval("qollapseFetches.release();", true)


static func abort(id: int) -> void:
	JavaScriptBridge.eval("globalThis.qollapseFetches?.abort('%d');" % id, true)
