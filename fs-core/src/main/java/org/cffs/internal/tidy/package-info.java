/**
 * Rewrites the parts of a tree that have fallen out of walk order: in the background as tidying,
 * and on request as defragmentation. Both cut the tree into the same units and judge them alike.
 */
package org.cffs.internal.tidy;
