/**
 * The calls of the public API. Each checks its arguments, and does its work as one or more
 * requests.
 */
package org.cffs.internal.calls;
