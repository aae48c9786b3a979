/**
 * Where things go: placing delayed data at write-back, keeping groups together, and moving on
 * request.
 */
package org.cffs.internal.layout;
