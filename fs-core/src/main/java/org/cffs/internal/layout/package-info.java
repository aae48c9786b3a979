/**
 * Where things go: placing drafts at write-back, keeping groups together, and moving on request.
 */
package org.cffs.internal.layout;
