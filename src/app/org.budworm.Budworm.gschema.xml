<?xml version="1.0" encoding="UTF-8"?>
<schemalist>
  <enum id="org.budworm.Budworm.Format">
    <value nick="png" value="0"/>
    <value nick="svg" value="1"/>
    <value nick="pdf" value="2"/>
  </enum>
  <schema id="org.budworm.Budworm" path="/org/budworm/Budworm/">
    <key name="window-width" type="i">
      <default>1360</default>
      <summary>Window width</summary>
    </key>
    <key name="window-height" type="i">
      <default>840</default>
      <summary>Window height</summary>
    </key>
    <key name="window-maximized" type="b">
      <default>false</default>
      <summary>Whether the window is maximized</summary>
    </key>
    <key name="sidebar-width" type="i">
      <default>330</default>
      <summary>Sidebar width</summary>
    </key>
    <key name="wide-sidebar-width" type="i">
      <default>470</default>
      <summary>Sidebar width for the equations and the findings</summary>
    </key>
    <key name="style" type="s">
      <choices>
        <choice value="system"/>
        <choice value="light"/>
        <choice value="dark"/>
      </choices>
      <default>'system'</default>
      <summary>Light or dark style</summary>
    </key>
    <key name="recent-files" type="as">
      <default>[]</default>
      <summary>Recent files, newest first</summary>
    </key>
    <key name="export-format" enum="org.budworm.Budworm.Format">
      <default>'png'</default>
      <summary>Format of exported figures</summary>
    </key>
    <key name="export-width" type="d">
      <default>178</default>
      <summary>Width of exported figures, in millimetres</summary>
    </key>
    <key name="export-resolution" type="d">
      <default>300</default>
      <summary>Resolution of exported figures, in dots per inch</summary>
    </key>
    <key name="export-font-size" type="d">
      <default>9</default>
      <summary>Font size of exported figures, in points</summary>
    </key>
    <key name="export-greyscale" type="b">
      <default>false</default>
      <summary>Whether figures are exported in greyscale</summary>
    </key>
    <key name="export-titles" type="b">
      <default>true</default>
      <summary>Whether exported plots have their titles</summary>
    </key>
    <key name="export-marks" type="b">
      <default>true</default>
      <summary>Whether exported plots mark the current values</summary>
    </key>
  </schema>
</schemalist>
