/**
 * The types of the C-FFS library. {@code org.cffs.Cffs} formats and opens a file system.
 *
 * <p>That class and this package are the whole API. Every other class, in {@code org.cffs.internal}
 * or in another module, serves this project's own commands and may change in any release, even if
 * it is public. No parameter or result is null unless it is marked {@code @Nullable}.
 *
 * <p>A program that keeps to these rules keeps compiling and running with later releases:
 *
 * <ul>
 *   <li>Interfaces may gain methods. Implement only {@link org.cffs.api.Device}, whose new methods
 *       will have defaults.
 *   <li>Enums may gain constants. Give a switch a default, and do not rely on ordinals.
 *   <li>Construct only the options, {@link org.cffs.api.Change}, {@link org.cffs.api.Caller},
 *       {@link org.cffs.api.Timestamp}, {@link org.cffs.api.Layout.Placement} and {@link
 *       org.cffs.api.Quotas.Limits}. The other records may gain components, so use their accessors,
 *       and neither their constructors nor record patterns.
 *   <li>Catch the exceptions, but neither construct nor extend them. Their messages may change.
 * </ul>
 *
 * <p>A new option's default keeps the earlier behaviour.
 */
package org.cffs.api;
