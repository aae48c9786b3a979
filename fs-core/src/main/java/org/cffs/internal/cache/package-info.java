/**
 * What is kept in memory by disk address. {@link org.cffs.internal.cache.RangeCache} is the disk as
 * it will be once all that was handed to it is written; {@link org.cffs.internal.cache.BlockCache}
 * holds the metadata blocks that requests read and change.
 */
package org.cffs.internal.cache;
