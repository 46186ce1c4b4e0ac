<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <networkStructure>
  <nodes coordinatesType="geographical">
   <node id="K&#246;ln"><coordinates><x>6.96</x><y>50.94</y></coordinates></node>
   <node id="Bonn"><coordinates><x>7.1</x><y>50.73</y></coordinates></node>
   <node id="Trier"><coordinates><x>6.64</x><y>49.75</y></coordinates></node>
  </nodes>
  <links>
   <link id="KB"><source>K&#246;ln</source><target>Bonn</target>
    <additionalModules>
     <addModule><capacity>40</capacity><cost>100</cost></addModule>
     <addModule><capacity>160</capacity><cost>300</cost></addModule>
    </additionalModules>
   </link>
   <link id="BT"><source>Bonn</source><target>Trier</target>
    <preInstalledModule><capacity>10</capacity><cost>0</cost></preInstalledModule>
    <additionalModules><addModule><capacity>40</capacity><cost>20</cost></addModule></additionalModules>
   </link>
   <link id="KT"><source>K&#246;ln</source><target>Trier</target>
    <preInstalledModule><capacity>5</capacity><cost>0</cost></preInstalledModule>
    <setupCost>7</setupCost>
   </link>
  </links>
 </networkStructure>
 <demands>
  <demand id="near"><source>K&#246;ln</source><target>Bonn</target><demandValue> 12.<!-- split -->5 </demandValue></demand>
  <demand id="far"><source>Trier</source><target>K&#246;ln</target><demandValue>4</demandValue>
   <maxPathLength>2</maxPathLength>
   <admissiblePaths><admissiblePath id="P_0"><linkId>BT</linkId><linkId>KB</linkId></admissiblePath></admissiblePaths>
  </demand>
 </demands>
</network>
