/**
 * The order of a tree walk, which is the ideal layout, and the measure of how far a tree is from
 * it. Write-back, tidying and the tools all take both from here.
 */
package org.cffs.internal.tree;
