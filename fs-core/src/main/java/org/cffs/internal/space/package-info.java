/** Free space: the maps, the search through them, and what is promised but not yet allocated. */
package org.cffs.internal.space;
